#include "intima/drivers/problems/coupled/line_up.h"

#include "intima/coupling/precice/library.h"
#include "intima/coupling/relaxation.h"

namespace intima {

std::vector<Assignments> coupling_line_up(const Settings& settings, bool with_projection) {
  const std::string scheme = "coupling.scheme=";
  const std::string relaxation = "coupling.relaxation=";
  std::vector<Assignments> variants = {{scheme + "monolithic"}};
  for (const auto& [name, entry] : relaxations().entries()) {
    if (name == "none") continue;
    variants.push_back({scheme + "dirichlet-neumann", relaxation + name});
    // Room for the slow ones to converge in most cases, and a bound on their time in the rest.
    if ((name == "constant" || name == "aitken") && !settings.has("coupling.max_iterations"))
      variants.back().emplace_back("coupling.max_iterations=600");
  }
  if (precice::is_installed()) variants.push_back({scheme + "precice"});
  variants.push_back({scheme + "robin-neumann", "coupling.robin=wall-operator"});
  for (const char* name : {"none", "iqn-ils"})
    variants.push_back({scheme + "robin-neumann", "coupling.robin=wall-mass", relaxation + name});
  if (with_projection) variants.push_back({scheme + "projection"});
  variants.push_back({scheme + "explicit-dirichlet-neumann"});
  for (const char* order : {"coupling.extrapolation=0", "coupling.extrapolation=1"})
    variants.push_back({scheme + "explicit-robin-neumann", order});
  return variants;
}

}  // namespace intima
