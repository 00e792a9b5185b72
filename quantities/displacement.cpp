#include "intima/quantities/quantity.h"

namespace intima {
namespace {

void add_displacement_range(Statistics& table) {
  const Course course = table.of("displacement");
  table.add("displacement_range", dimension::length, course.highest - course.lowest);
}

const bool has_displacement =
    add_quantity<WallState>({.name = "displacement",
                             .dimension = dimension::length,
                             .measure = &WallState::displacement,
                             .vectors = &WallState::displacement_vectors,
                             .position = 10}) &&
    add_quantity<WallState>({.name = "axial_displacement",
                             .dimension = dimension::length,
                             .measure = &WallState::axial_displacement,
                             .position = 60,
                             .recorded = false}) &&
    add_quantity<SectionState>({.name = "displacement",
                                .dimension = dimension::length,
                                .measure = &SectionState::displacement,
                                .position = 10}) &&
    add_quantity<SectionState>({.name = "axial_displacement",
                                .dimension = dimension::length,
                                .measure = &SectionState::axial_displacement,
                                .position = 60}) &&
    add_quantity<SolidState>({.name = "displacement",
                              .dimension = dimension::length,
                              .vectors = &SolidState::displacement,
                              .position = 10}) &&
    add_statistic({add_displacement_range, 30});

}  // namespace

}  // namespace intima
