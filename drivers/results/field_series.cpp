#include "intima/drivers/results/field_series.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/results/vtu.h"
#include "intima/meshes/formats/vtk/vtk_library.h"

namespace intima {
namespace {

const std::string subfolder = "fields/";

}  // namespace

std::string field_bytes(const Field& field, double time) {
  if (field.simplices.empty()) return vtu_text(field, time);
  CellFile file{.points = field.points, .time = time};
  const std::size_t corners = field.dimension + 1;
  for (std::size_t i = 0; i < field.simplices.size(); i += corners)
    file.add_cell(field.dimension, std::span(field.simplices).subspan(i, corners));
  for (const auto& [name, values] : field.quantities) {
    if (values.rows() == 3)
      file.vectors[name] = values;
    else
      file.point_data[name] = {values.transpose()};
  }
  return write_with_vtk(file, true);
}

// Here, so that a run whose fields are all simplices need not load deal.II.
std::string pvd_text(const std::vector<std::pair<double, std::string>>& files) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\" "
      "ByteOrder=\"LittleEndian\">\n  <Collection>\n";
  for (const auto& [time, file] : files)
    text += fmt::format("    <DataSet timestep=\"{:.12g}\" group=\"\" part=\"0\" file=\"{}\"/>\n",
                        time, file);
  return text + "  </Collection>\n</VTKFile>\n";
}

void FieldSeries::resume_at(int step) {
  if (folder_ == nullptr) return;
  for (const auto& file : folder_->names(subfolder)) {
    const auto parts = split(std::string_view(file).substr(subfolder.size()), '.');
    const auto stem = split(parts[0], '-');
    const auto at = static_cast<int>(parse_number(stem.back()).value_or(0));
    auto& series = files_[std::string(stem[0])];
    if (at > step)
      folder_->remove(file);
    else if (parts.size() == 2)
      series[at] = file;
  }
  write_lists();
}

void FieldSeries::write(const std::vector<Field>& fields, int step) {
  if (fields.empty()) return;
  for (const Field& field : fields) {
    const std::string stem = fmt::format("{}-{:06}", field.name, step);
    const int count = field.distributed ? ranks::size() : 1;
    const auto piece_of = [&](int rank) {
      return count > 1 ? fmt::format("{}.{}.vtu", stem, rank) : stem + ".vtu";
    };
    // A rank without cells writes nothing: VTK takes deal.II's empty piece for a damaged one.
    Vector sizes = Vector::Zero(ranks::size());
    if (ranks::rank() < count) sizes[ranks::rank()] = static_cast<double>(field.points.cols());
    ranks::sum(sizes);
    std::vector<std::string> pieces;
    for (int rank = 0; rank < count; ++rank)
      if (sizes[rank] > 0) pieces.push_back(piece_of(rank));
    ranks::together([&] {
      if (folder_ == nullptr) return;
      for (const auto& piece : pieces) folder_->claim(subfolder + piece);
      const std::string whole = subfolder + stem + (count > 1 ? ".pvtu" : ".vtu");
      if (count > 1) folder_->write(whole, pvtu_text(field, pieces));
      files_[field.name][step] = whole;
    });
    ranks::together([&] {
      if (sizes[ranks::rank()] > 0)
        write_atomically(path_ / subfolder / piece_of(ranks::rank()),
                         field_bytes(field, timeline_.time(step)));
    });
  }
  // Rewriting a long list after every field would take quadratic time.
  ranks::together([&] {
    if (folder_ != nullptr && ++unlisted_ > files_.begin()->second.size() / 200) write_lists();
  });
}

void FieldSeries::write_lists() {
  for (const auto& [name, series] : files_) {
    std::vector<std::pair<double, std::string>> list;
    for (const auto& [step, file] : series) list.emplace_back(timeline_.time(step), file);
    folder_->write(name + ".pvd", pvd_text(list));
  }
  unlisted_ = 0;
}

}  // namespace intima
