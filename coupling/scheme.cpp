#include "intima/coupling/scheme.h"

namespace intima {

SchemeRegistry& schemes() {
  static SchemeRegistry registry;
  return registry;
}

}  // namespace intima
