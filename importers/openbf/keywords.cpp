// From initialise.jl of openBF 1.5.1, and vessel.jl and simulation.jl of openBF 2.
#include "intima/importers/openbf/openbf.h"

namespace intima {
namespace {

Vocabulary openbf_vocabulary(const std::string& program, const Keywords& top,
                             const Keywords& vessel) {
  return {program,
          {{"", "project_name|proj_name|blood|solver|network", "write_results"},
           top,
           {"blood", "rho|mu"},
           {"solver", "cycles", "Ccfl|jump|convergence_tolerance|conv_tol|num_snapshots"},
           {"network", "item"},
           {"item", "label|sn|tn|L|M|E|h0|R0|Rp|Rd|Pext|gamma_profile|outlet|Rt|R1|R2|Cc"},
           vessel}};
}

}  // namespace

const Vocabulary& openbf_keywords(bool first_version) {
  static const Vocabulary first =
      openbf_vocabulary("openBF 1 or jaxFlowSim", {"", "", "results folder"},
                        {"item", "inlet|inlet file|inlet number|phi"});
  // openBF runs until the flow repeats, so its start leaves no trace.
  static const Vocabulary second =
      openbf_vocabulary("openBF 2", {"", "inlet_file", "output_directory"},
                        {"item", "Pout|inlet_impedance_matching|visco-elastic",
                         "to_save|initial_pressure|initial_flow"});
  return first_version ? first : second;
}

}  // namespace intima
