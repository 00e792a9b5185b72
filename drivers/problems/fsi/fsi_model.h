#pragma once

#include "intima/drivers/problems/coupled/steps.h"
#include "intima/drivers/problems/fsi/fsi_case.h"
#include "intima/drivers/simulation.h"
#include "intima/fluid/any_shape/flow.h"
#include "intima/structure/body/body.h"

namespace intima {

/// The participants of a case with problem = "fsi", and the way in which they take their steps.
template <int dim>
struct FsiModel {
  /// Throws InputError.
  FsiModel(const Settings& settings, FsiCase<dim> given, const Context& context);
  FsiModel(const FsiModel&) = delete;
  FsiModel& operator=(const FsiModel&) = delete;

  /// A displacement that the tolerances may take as typical.
  double displacement_scale() const;
  void checkpoint(State& state);

  FsiCase<dim> description;
  std::unique_ptr<Flow<dim>> flow;
  std::unique_ptr<Body<dim>> body;
  std::unique_ptr<Steps> steps;
  Coupler* coupler = nullptr;  ///< Where Intima couples them through time.
};

}  // namespace intima
