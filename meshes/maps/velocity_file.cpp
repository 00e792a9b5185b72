#include "intima/meshes/maps/velocity_file.h"

#include <fmt/format.h>

#include <cstring>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/core/word_reader.h"
#include "intima/core/xml.h"
#include "intima/meshes/formats/vtk/vtk_file.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_frames = 10000;
constexpr std::string_view frame_prefix = "velocity_";

bool is_in_vtk_format(const fs::path& path) {
  const MeshFormat::Reader reader = format_of(path).reader;
  return reader == MeshFormat::Reader::vtk_xml || reader == MeshFormat::Reader::vtk_legacy;
}

/// Its rows are: the counts of points and times; a point, its count of times and perhaps its
/// number; a velocity and its time.
bool is_bct_text(const std::string& opening) {
  std::vector<std::vector<std::string_view>> rows;
  for (const std::string_view row : split(opening, '\n'))
    if (!trim(row).empty() && rows.size() < 3) rows.push_back(split_on_blanks(row));
  return rows.size() == 3 && rows[0].size() == 2 && rows[2].size() == 4 &&
         (rows[1].size() == 4 || rows[1].size() == 5) &&
         rows[1][3].find_first_not_of("0123456789") == std::string::npos &&
         parse_number(rows[1][3]) >= 2.0 && parse_number(rows[1][3]) <= parse_number(rows[0][1]);
}

/// One file may hold several inlets. This keeps the points of the one that is nearest to the cap.
CellFile read_bct_text(const fs::path& path, const Surface& cap) {
  struct Node {
    Point3 place;
    Eigen::Matrix4Xd rows;
    int line = 0;
  };
  const std::string text = read_text(path, largest_mesh_file);
  WordReader reader(text, path.string());
  const int count = reader.whole(3, 1e7, "a count of points");
  const int most = reader.whole(1, most_frames, "a count of times, up to 10000");
  std::vector<Node> nodes;
  while (std::ssize(nodes) < count) {
    Node& node = nodes.emplace_back();
    for (double& coordinate : node.place) coordinate = reader.number("a coordinate");
    node.rows.resize(4, reader.whole(1, most, "a count of times"));
    node.line = reader.line();
    reader.skip_rest_of_line();
    for (double& value : node.rows.reshaped()) value = reader.number("a velocity or a time");
  }
  if (!reader.ahead().empty()) reader.refuse("more points follow than line 1 counts. Correct it.");
  const Point3 centre = cap.centre();
  const Node nearest = *std::min_element(nodes.begin(), nodes.end(), [&](auto& a, auto& b) {
    return (a.place - centre).norm() < (b.place - centre).norm();
  });
  const double reach = (cap.points.colwise() - centre).colwise().norm().maxCoeff();
  const Point3 normal = cap.normal();
  std::erase_if(nodes, [&](const Node& node) {
    const Point3 offset = node.place - nearest.place;
    return offset.norm() > 2 * reach || std::abs(offset.dot(normal)) > reach / 2;
  });
  Points points(3, nodes.size());
  std::vector<Points> frames(nearest.rows.cols(), points);
  for (Index i = 0; const Node& node : nodes) {
    if (node.rows.cols() != nearest.rows.cols() || node.rows.row(3) != nearest.rows.row(3))
      throw InputError(
          fmt::format("{}:{}: this point has other times than that of line {}. Give "
                      "all points of an inlet the same.",
                      path.string(), node.line, nearest.line));
    for (Index k = 0; k < node.rows.cols(); ++k) frames[k].col(i) = node.rows.col(k).head<3>();
    points.col(i++) = node.place;
  }
  return parse_vtk(velocity_bytes(points, frames, to_list(nearest.rows.row(3))), path.string(),
                   VtkSection{centre, normal});
}

const Points& chosen_vector(const CellFile& file, const std::string& array) {
  std::vector<std::string> all;
  std::vector<std::string> fitting;
  std::vector<std::string> likely;
  for (const auto& [name, values] : file.vectors) {
    all.push_back(in_quotes(name));
    if (array.empty() ? lower_case(name).find("normal") != std::string::npos : name != array)
      continue;
    fitting.push_back(name);
    if (lower_case(name).starts_with("vel")) likely.push_back(name);
  }
  if (likely.size() == 1) return file.vectors.at(likely[0]);
  if (fitting.size() == 1) return file.vectors.at(fitting[0]);
  throw InputError(
      all.empty()
          ? file.file +
                ": it has no vectors on the inlet's plane. Store the velocity as an array "
                "of three components, and check the unit of its lengths."
          : fmt::format("{}: it is not clear which array is the velocity. Set the inlet's column "
                        "to one of: {}.",
                        file.file, join_some(all)));
}

void add_sheet(const CellFile& file, const std::string& array, VelocityFile& read) {
  VelocitySheet& sheet = read.sheets.emplace_back(VelocitySheet{file.points});
  for (int cell = 0; cell < file.cells.size(); ++cell) {
    const auto corners = file.cells[cell];
    for (std::size_t i = 2; file.dimensions[cell] == 2 && i < corners.size(); ++i)
      sheet.triangles.push_back({corners[0], corners[i - 1], corners[i]});
  }
  std::map<double, const Points*> timed;
  for (const auto& [name, values] : file.vectors)
    if (array.empty() && lower_case(name).starts_with(frame_prefix))
      if (const auto time = parse_number(name.substr(frame_prefix.size()))) timed[*time] = &values;
  for (const auto& [time, values] : timed) {
    read.times.push_back(time);
    sheet.frames.push_back(*values);
  }
  if (timed.empty()) {
    read.times.push_back(file.time);
    sheet.frames.push_back(chosen_vector(file, array));
  }
  if (!(sheet.points.array().abs() < 1e15).all())
    throw InputError(file.file + ": a coordinate is not a number below 1e15. Save it again.");
  // A scan marks what lies outside its lumen as not a number.
  for (Points& frame : sheet.frames) frame = frame.array().isNaN().select(0, frame);
  for (const Points& frame : sheet.frames)
    if (!(frame.array().abs() < 1e15).all())
      throw InputError(file.file + ": a velocity is over 1e15. Save it again.");
}

/// The files of a series, each with its time if a list gives that.
std::vector<std::pair<double, fs::path>> series_of(const fs::path& path) {
  std::vector<std::pair<double, fs::path>> files;
  if (fs::is_directory(path)) {
    for (const fs::path& file : files_in(path, {".vtp", ".vtu", ".vti", ".vts", ".vtr", ".vtk"}))
      files.emplace_back(NAN, file);
    std::sort(files.begin(), files.end(), [](const auto& a, const auto& b) {
      return strverscmp(a.second.c_str(), b.second.c_str()) < 0;
    });
    return files;
  }
  if (opening_of(path).find("<collection") == std::string::npos) return {{NAN, path}};
  const XmlTag root = parse_xml(read_text(path, 10000000), path.string()).front();
  for (const XmlTag& collection : root.children) {
    for (const XmlTag& set : collection.children) {
      const std::optional<double> time = parse_number(set["timestep"]);
      if (!time || (!files.empty() && *time <= files.back().first))
        throw InputError(
            fmt::format("{}:{}: each DataSet needs a timestep above the one before. Correct it.",
                        path.string(), set.line));
      files.emplace_back(*time, path.parent_path() / set["file"]);
    }
  }
  return files;
}

}  // namespace

bool is_velocity_file(const fs::path& path) {
  return fs::is_directory(path) || is_in_vtk_format(path) || is_bct_text(opening_of(path));
}

VelocityFile read_velocities(const fs::path& path, const Surface& cap, const std::string& array) {
  const auto files = series_of(path);
  if (files.empty() || files.size() > most_frames)
    throw InputError(fmt::format("{}: it holds {} VTK files. Give 1 to {} maps of the velocity.",
                                 path.string(), files.size(), most_frames));
  VelocityFile read;
  for (const auto& [time, file] : files) {
    check_readable(file, largest_mesh_file);
    const std::size_t before = read.times.size();
    add_sheet(is_in_vtk_format(file)
                  ? read_with_vtk(file, format_of(file), VtkSection{cap.centre(), cap.normal()})
                  : read_bct_text(file, cap),
              array, read);
    if (files.size() > 1 && read.times.size() > before + 1)
      throw InputError(file.string() + ": this is a whole series itself. Name it alone.");
    if (!std::isnan(time)) read.times.back() = time;
  }
  const auto fails_to_rise = [](double a, double b) { return !(a < b); };
  if (std::adjacent_find(read.times.begin(), read.times.end(), fails_to_rise) != read.times.end())
    read.times.clear();
  return read;
}

std::string velocity_bytes(const Points& points, const std::vector<Points>& frames,
                           const std::vector<double>& times) {
  CellFile file{.points = points};
  for (int point = 0; point < points.cols(); ++point) file.add_cell(0, {&point, 1});
  for (std::size_t k = 0; k < frames.size(); ++k)
    file.vectors[fmt::format("{}{}", frame_prefix, times[k])] = frames[k];
  return write_with_vtk(file, false);
}

}  // namespace intima
