#include "intima/quantities/quantity.h"

namespace intima {
namespace {

const std::array<std::string, 3> shear_components = {"shear_stress_x", "shear_stress_y",
                                                     "shear_stress_z"};

/// The time average of the stress on the wall; in 3D, the size of that vector.
Vector mean_shear_stress(const Statistics& table) {
  if (table.facts.dimension != 3) return table.on_wall("shear_stress").mean;
  Vector squares = Vector::Zero(table.wall.areas.size());
  for (const std::string& name : shear_components) squares += table.on_wall(name).mean.cwiseAbs2();
  return squares.cwiseSqrt();
}

/// 0 where the shear stress keeps its direction, and 1/2 where it has no mean.
Vector oscillatory_shear_index(const Vector& mean, const Vector& magnitude) {
  return (magnitude.array() > 0).select((1 - mean.array().abs() / magnitude.array()).max(0) / 2, 0);
}

void add_shear_statistics(Statistics& table) {
  const Course course = table.of("shear_stress");
  const Vector mean = table.on_sections() ? course.mean : mean_shear_stress(table);
  Vector tawss = course.mean_magnitude;
  Vector osi = oscillatory_shear_index(mean, tawss);
  // The mean round a section of the signed stress would cancel where the flow separates.
  if (table.on_sections() && table.facts.dimension == 3) {
    const Vector on_wall = table.on_wall("shear_stress").mean_magnitude;
    tawss = table.round_sections(on_wall);
    osi = table.round_sections(oscillatory_shear_index(mean_shear_stress(table), on_wall));
  }
  table.add("mean_shear_stress", dimension::pressure, mean);
  table.add("tawss", dimension::pressure, tawss);
  table.add("osi", dimension::none, osi);
}

/// After Himburg and others: 1 / ((1 - 2 osi) tawss). It is 0 where there has been no flow.
void add_residence_time(Statistics& table) {
  if (table.on_sections() || table.facts.dimension != 3) return;
  const Vector mean = mean_shear_stress(table);
  table.add("relative_residence_time", dimension::none / dimension::pressure,
            (mean.array() > 0).select(mean.cwiseMax(1e-30).cwiseInverse(), 0));
}

bool add_shear_components() {
  for (int d = 0; d < 3; ++d)
    add_quantity<WallState>({.name = shear_components[d],
                             .dimension = dimension::pressure,
                             .measure = [d](const WallState& wall) -> Vector {
                               return wall.shear_stress_vectors.row(d);
                             },
                             .position = 50,
                             .shown = false});
  return true;
}

const bool has_wall_shear = add_quantity<WallState>({.name = "shear_stress",
                                                     .dimension = dimension::pressure,
                                                     .measure = &WallState::shear_stress,
                                                     .vectors = &WallState::shear_stress_vectors,
                                                     .position = 40}) &&
                            add_quantity<SectionState>({.name = "shear_stress",
                                                        .dimension = dimension::pressure,
                                                        .measure = &SectionState::shear_stress,
                                                        .position = 50}) &&
                            add_shear_components() && add_statistic({add_shear_statistics, 20}) &&
                            add_statistic({add_residence_time, 40});

}  // namespace

}  // namespace intima
