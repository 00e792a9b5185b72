// Hands VTK a file as plain text, and makes up for the names and the checks that its readers lack.
#include "intima/meshes/formats/vtk/vtk_file.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <cstring>
#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/child_process.h"
#include "intima/meshes/formats/surface_builder.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

/// Calls `visit` with each line and its number.
template <typename Visit>
void for_rows(std::string_view text, const Visit& visit) {
  for (int line = 1; !text.empty(); ++line) {
    const std::string_view row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(row.size() + 1, text.size()));
    visit(row, line);
  }
}

/// The first word of a row, and the rest.
std::pair<std::string_view, std::string_view> split_row(std::string_view row) {
  row.remove_prefix(std::min(row.find_first_not_of(" \t"), row.size()));
  const std::string_view word = row.substr(0, row.find_first_of(" \t"));
  return {word, row.substr(word.size())};
}

/// Whether it is binary. Such a file may start with "solid" too, and VTK does not check its count.
bool check_binary_stl(const fs::path& path) {
  constexpr std::uintmax_t head_size = 84;
  constexpr std::uintmax_t facet_size = 50;
  const std::uintmax_t size = fs::file_size(path);
  if (size < head_size) return false;
  std::string head(std::min<std::uintmax_t>(size, 2000), ' ');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  std::uint32_t count = 0;
  std::memcpy(&count, &head[head_size - sizeof count], sizeof count);
  if (size != head_size + count * facet_size &&
      (head.find('\0') == std::string::npos || opening_of(path).find("facet") != std::string::npos))
    return false;
  const std::uintmax_t held = (size - head_size) / facet_size;
  // Some programs leave the count at 0.
  if (count != held && count != 0)
    throw InputError(fmt::format(
        "{}: its head counts {} triangles, and it has room for {}. Save the surface again.",
        path.string(), count, held));
  SurfaceBuilder(path.string()).expect(static_cast<double>(held));
  return true;
}

std::vector<std::string> stl_solids(const std::string& text) {
  std::vector<std::string> names;
  for_rows(text, [&](std::string_view row, int /*line*/) {
    const auto [word, rest] = split_row(row);
    if (word.size() == 5 && (word[0] == 's' || word[0] == 'S')) names.emplace_back(trim(rest));
  });
  return names;
}

/// VTK numbers the groups, and knows no objects. So the rows that begin a face are made groups.
std::vector<std::string> obj_groups(std::string& text, const std::string& file,
                                    std::vector<std::string>& warnings) {
  const std::set<std::string_view> known = {"", "vp", "s", "mtllib", "l", "p"};
  std::vector<std::string_view> titles;
  std::set<std::string_view> groups;
  std::string_view group;
  bool starts_unnamed = false;
  bool goes_on = false;
  // VTK skips a polygon without normals or texture if another has them.
  const auto drop_normals = [&](std::string_view row) {
    bool dropping = false;
    for (char& letter : std::span(text).subspan(row.data() - text.data(), row.size())) {
      if (letter == '#') return;
      dropping = letter == '/' || (dropping && letter != ' ' && letter != '\t');
      if (dropping) letter = ' ';
    }
  };
  for_rows(text, [&](std::string_view row, int line) {
    const auto [word, rest] = split_row(row.substr(0, row.find('#')));
    if (word == "v") return expect_numbers(rest, file, line);
    if (word == "f" || std::exchange(goes_on, false)) {
      drop_normals(row);
      goes_on = trim(row).ends_with('\\');
      if (groups.size() < 2) groups.insert(group);
      starts_unnamed = starts_unnamed || titles.empty();
    } else if (word == "g" || word == "o" || word == "usemtl") {
      titles.push_back(row);
      if (word != "usemtl") group = trim(rest);
    } else if (word == "vn" || word == "vt") {
      text[word.data() - text.data()] = '#';
    } else if (!known.contains(word) && warnings.empty()) {
      warnings.push_back(
          fmt::format("only its polygons count. The first other thing is {}, on line {}.",
                      in_quotes(word), line));
    }
  });
  const bool by_material = groups.size() < 2 && text.find("usemtl") != text.rfind("usemtl");
  std::vector<std::string> names(starts_unnamed ? 1 : 0);
  std::string name;
  for (const std::string_view row : titles) {
    const auto [word, rest] = split_row(row.substr(0, row.find('#')));
    if ((word == "usemtl") == by_material) name = trim(row.substr(rest.data() - row.data()));
    names.push_back(name);
    text.replace(row.data() - text.data(), row.size(), fmt::format("{:<{}}", 'g', row.size()));
  }
  return names;
}

/// VTK needs a blank after a section's number, and the count of cells before their faces.
std::string fluent_in_order(const fs::path& path) {
  std::string bytes = read_bytes(path, largest_mesh_file);
  for (const std::string section : {"\n(10", "\n(12", "\n(13"})
    boost::replace_all(bytes, section + "(", section + " (");
  const std::size_t count = bytes.find("(12 (0 ");
  if (count == std::string::npos || bytes.find("(13 (0 ") == std::string::npos)
    throw InputError(
        fmt::format("{}: this Fluent file does not count its cells and faces, as VTK needs. {}",
                    path.string(), formats_read()));
  return bytes.insert(0, bytes.substr(count, bytes.find(')', count) - count) + "))\n");
}

/// Whether the file holds nothing but text, which then may be in any encoding.
bool is_text_file(const fs::path& path, const std::string& opening, MeshFormat::Reader reader) {
  using enum MeshFormat::Reader;
  const auto has = [&](const char* mark) { return opening.find(mark) != std::string::npos; };
  if (reader == stl) return !check_binary_stl(path);
  if (reader == vtk_xml) return has("format=\"ascii\"") && !has("appended") && opening[0] != '<';
  if (reader == vtk_legacy) return has("\nascii") || has("\rascii");
  return reader == obj || (reader == ply && !has("format binary"));
}

/// Each piece of a file has its own copy of the points that it shares.
void join_pieces(CellFile& read) {
  DistinctPoints distinct;
  std::vector<int> first;
  for (int& corner : read.cells.items) {
    const int number = distinct.number_of(read.points.col(corner));
    if (number == std::ssize(first)) first.push_back(corner);
    corner = first[number];
  }
}

CellFile load_named(const VtkJob& job, const std::string& file, const std::string& format) {
  try {
    CellFile read = load_with_vtk(job);
    read.file = file;
    return read;
  } catch (const InputError& error) {
    const std::string reason = error.what();
    const std::size_t line = reason.find("at line ");
    const long number = line == std::string::npos ? 0 : std::strtol(&reason[line + 8], nullptr, 10);
    throw InputError(
        fmt::format("{}{}: VTK cannot read this {} file: {}. {}", file,
                    number > 0 ? fmt::format(":{}", number) : "", format, in_quotes(reason),
                    job.reader == MeshFormat::Reader::fluent ? formats_read() : "Save it again."));
  }
}

}  // namespace

CellFile read_with_vtk(const fs::path& path, const MeshFormat& format,
                       const std::optional<VtkSection>& section) {
  using enum MeshFormat::Reader;
  const std::string file = path.string();
  VtkJob job{file, format.reader, static_cast<double>(fs::file_size(path)), section};
  const std::string opening = opening_of(path);
  for (const std::string mark : {"\nelement face ", " numberofpolys=\""})
    if (const auto at = opening.find(mark); at != std::string::npos)
      SurfaceBuilder(file).expect(std::strtod(&opening[at + mark.size()], nullptr));
  // Its pieces are other files.
  if (opening.find(" source=\"") != std::string::npos ||
      opening.find(" file=\"") != std::string::npos)
    job.bytes = 1e8;
  std::vector<std::string> labels;
  std::vector<std::string> warnings;
  std::optional<MemoryFile> plain;
  if (is_text_file(path, opening, format.reader)) {
    std::string text = without_code_fences(read_text(path, largest_mesh_file));
    if (format.reader == stl) labels = stl_solids(text);
    if (format.reader == obj) labels = obj_groups(text, file, warnings);
    // VTK takes STL for binary if its first bytes are not all ASCII, and counts no leading lines.
    const std::string lead(format.reader == stl ? 256 : 0, '\n');
    job.path = plain.emplace().write({lead, format.reader == obj ? text : trim(text), "\n"});
  }
  if (format.reader == fluent) job.path = plain.emplace().write({fluent_in_order(path)});
  CellFile read = load_named(job, file, format.name);
  if (opening.find("<piece") != opening.rfind("<piece")) join_pieces(read);
  for (int i = 0; i < std::ssize(labels); ++i) read.face_names[i] = labels[i];
  read.warnings.insert(read.warnings.end(), warnings.begin(), warnings.end());
  if (format.reader == fluent)
    read.warnings.emplace_back(
        "VTK does not read the names of Fluent's zones, so they are unused.");
  return read;
}

CellFile parse_vtk(std::string_view bytes, const std::string& file,
                   const std::optional<VtkSection>& section) {
  const MemoryFile input;
  return load_named({input.write({bytes}), MeshFormat::Reader::vtk_xml,
                     static_cast<double>(bytes.size()), section},
                    file, "VTK XML");
}

}  // namespace intima
