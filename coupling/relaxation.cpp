#include "intima/coupling/relaxation.h"

namespace intima {

RelaxationRegistry& relaxations() {
  static RelaxationRegistry registry;
  return registry;
}

Key omega_key() {
  return Key("coupling.omega",
             "The factor of `constant` relaxation, where `auto` measures a safe one; and the first "
             "factor of Aitken and the quasi-Newton methods.")
      .number()
      .above(0)
      .at_most(2)
      .or_auto();
}

double read_omega(const Settings& settings) {
  return settings.is_auto("coupling.omega") ? 0 : settings.number("coupling.omega");
}

}  // namespace intima
