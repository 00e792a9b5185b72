#include "intima/drivers/problems/plan/solver_roles.h"

#include "intima/core/settings/key.h"

namespace intima {

bool names_own_solver(const Value& solver) {
  if (!solver.is_text() || solver.text().empty()) return false;
  return !Key("", "").choice({built_in_solver}).text().checked(solver, {}).is(built_in_solver);
}

std::string own_solver_key(const Document& document) {
  for (const char* key : {"wall.solver", "fluid.solver"})
    if (names_own_solver(document.value(key))) return key;
  return {};
}

bool has_own_solver(const Document& document) {
  return !own_solver_key(document).empty();
}

}  // namespace intima
