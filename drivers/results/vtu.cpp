#include "intima/drivers/results/vtu.h"

#include <deal.II/base/data_out_base.h>

#include <sstream>

#include "intima/core/backend.h"

namespace intima {
namespace {

namespace out = dealii::DataOutBase;
using Interpretation = dealii::DataComponentInterpretation::DataComponentInterpretation;

/// A name for each row of data, and the rows that make up vectors.
struct Layout {
  explicit Layout(const Field& field) {
    for (const auto& [name, values] : field.quantities) {
      const auto first = static_cast<unsigned>(names.size());
      names.insert(names.end(), values.rows(), name);
      if (values.rows() == 3)
        vectors.emplace_back(first, first + 2, name,
                             dealii::DataComponentInterpretation::component_is_part_of_vector);
    }
  }

  std::vector<std::string> names;
  std::vector<std::tuple<unsigned, unsigned, std::string, Interpretation>> vectors;
};

out::VtkFlags flags_at(double time) {
  out::VtkFlags flags;
  flags.time = time;
  flags.print_date_and_time = false;
  flags.compression_level = out::VtkFlags::best_speed;
  return flags;
}

template <int dim>
void write_patches(const Field& field, double time, std::ostream& stream) {
  const Layout layout(field);
  const int side = field.subdivisions + 1;
  const int per_cell = dealii::Utilities::pow(side, dim);
  std::vector<out::Patch<dim, 3>> patches(field.points.cols() / per_cell);
  for (unsigned cell = 0; cell < patches.size(); ++cell) {
    auto& patch = patches[cell];
    patch.patch_index = cell;
    patch.n_subdivisions = field.subdivisions;
    patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
    patch.points_are_available = true;
    patch.data.reinit(layout.names.size() + 3, per_cell);
    for (int k = 0; k < per_cell; ++k) {
      const Index point = Index{cell} * per_cell + k;
      int row = 0;
      for (const auto& quantity : field.quantities)
        for (const double value : quantity.values.col(point))
          patch.data(row++, k) = static_cast<float>(value);
      for (const double coordinate : field.points.col(point))
        patch.data(row++, k) = static_cast<float>(coordinate);
    }
  }
  out::write_vtu(patches, layout.names, layout.vectors, flags_at(time), stream);
}

std::string piece_text(const Field& field, double time) {
  std::ostringstream stream;
  if (field.dimension == 1) write_patches<1>(field, time, stream);
  if (field.dimension == 2) write_patches<2>(field, time, stream);
  if (field.dimension == 3) write_patches<3>(field, time, stream);
  return std::move(stream).str();
}

std::string whole_text(const Field& field, const std::vector<std::string>& pieces) {
  const Layout layout(field);
  std::ostringstream stream;
  out::write_pvtu_record(stream, pieces, layout.names, layout.vectors, flags_at(0));
  return std::move(stream).str();
}

}  // namespace

extern "C" const Entry<vtu_text> intima_vtu = piece_text;
extern "C" const Entry<pvtu_text> intima_pvtu = whole_text;

}  // namespace intima
