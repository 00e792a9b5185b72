#pragma once

#include "intima/core/table.h"
#include "intima/fem/point_search.h"
#include "intima/fluid/any_shape/flow.h"
#include "intima/structure/body/body.h"

namespace intima {

/// Probes at points. One in a solid or on its edge moves with it. One in a fluid stays where it is,
/// and has no value while a solid covers it.
template <int dim>
class PointProbes {
 public:
  /// Either may be null, and both must outlive it.
  PointProbes(const Flow<dim>* flow, const Body<dim>* body) : flow_(flow), body_(body) {}

  /// Returns false for a point that is in neither.
  bool add(std::string name, const PointIn<dim>& point);
  /// Adds their columns to a table of one row.
  void add_columns(Table& row) const;

 private:
  struct Probe {
    std::string name;
    PointIn<dim> point;
    bool in_solid;
    double slack;
    PointValues<dim> at_rest;
  };

  const Flow<dim>* flow_;
  const Body<dim>* body_;
  std::vector<Probe> probes_;
};

}  // namespace intima
