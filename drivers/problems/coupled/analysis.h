#pragma once

#include <nlohmann/json.hpp>

#include <memory>

#include "intima/core/ends/end_settings.h"
#include "intima/core/json.h"
#include "intima/coupling/coupler.h"

namespace intima {

/// A model whose coupling is studied.
struct Specimen {
  std::shared_ptr<void> owner;
  Coupler* coupler = nullptr;
  double step = 0;
  std::function<double()> energy;  ///< Or any measure that is quadratic in the motion.
  Json facts = Json::object();     ///< What the model adds to the findings.
};

struct AnalysisPlan {
  /// With `disturbed`, nothing drives the model, and its wall starts with a slight velocity.
  std::function<Specimen(const Settings&, bool disturbed)> make;
  int fluid_solves = 300;  ///< For the spectrum.
  int steps = 400;         ///< For each explicit scheme.
  std::vector<std::string> assignments;
};

/// Takes away all that drives a flow at its ends.
void silence_ends(std::vector<InletSettings>& inlets, std::vector<OutletSettings>& outlets);

/// The spectrum of the first step's iteration, and the stability of the explicit schemes.
Json analyse_coupling(const Settings& given, const AnalysisPlan& plan);

}  // namespace intima
