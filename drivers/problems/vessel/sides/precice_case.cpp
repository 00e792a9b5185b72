#include "intima/drivers/problems/vessel/sides/precice_case.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/text.h"
#include "intima/coupling/precice/session.h"
#include "intima/drivers/problems/coupled/precice_settings.h"

namespace intima {
namespace {

void add_partner_placeholders(const Settings& written, const precice::Part& part,
                              Document& document, Notes& notes) {
  const char* role =
      part.is_fluid
          ? "is the wall. So wall.density, wall.thickness, wall.young_modulus and the wall's "
            "other properties serve only for estimates: an automatic mesh, an absorbing outlet, "
            "a periodic start and the speed of waves."
          : "is the fluid. So [fluid], [inlet] and [outlet] serve only for estimates: an "
            "automatic mesh and a periodic start.";
  const std::string added = add_placeholders(written, part.is_fluid ? "wall" : "fluid", document);
  notes.emplace_back("coupling.participant",
                     fmt::format("the partner, {}, {}{}{}", printable(join(part.partners)), role,
                                 added.empty() ? "" : " ", added));
}

}  // namespace

bool is_coupled_by_precice(const Settings& settings) {
  if (!settings.given("coupling.scheme").is("precice")) return false;
  const auto [key, fix] = why_nothing_couples(settings);
  if (!key.empty() && settings.has("coupling.participant")) settings.refuse(key, fix);
  return key.empty();
}

Settings settings_with_precice(const Document& document, const Keys& keys) {
  return settings_under_precice(document, keys, is_coupled_by_precice, add_partner_placeholders);
}

}  // namespace intima
