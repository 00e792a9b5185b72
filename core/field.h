#pragma once

#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// Values on this rank's cells, for viewing. Each cell has its own (subdivisions + 1)^dimension
/// points, in lexicographic order; or else the cells are simplices that share their points.
struct Field {
  struct Quantity {
    std::string name;
    Matrix values;  ///< One row for a scalar, three for a vector; a column for each point.
  };

  std::string name;
  int dimension = 2;
  int subdivisions = 1;
  bool distributed = true;  ///< If not, every rank has all of it.
  Eigen::Matrix3Xd points;
  std::vector<Quantity> quantities;
  std::vector<int> simplices;  ///< The dimension + 1 corners of each.
};

}  // namespace intima
