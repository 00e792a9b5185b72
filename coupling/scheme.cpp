#include "intima/coupling/scheme.h"

namespace intima {

SchemeRegistry& schemes() {
  static SchemeRegistry registry;
  return registry;
}

const Scheme::Traits& scheme_traits(const Settings& settings) {
  return schemes().entries().at(settings.text("coupling.scheme")).traits;
}

}  // namespace intima
