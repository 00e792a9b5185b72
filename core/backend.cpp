#include "intima/core/backend.h"

#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>

namespace intima {

const void* backend_symbol(const std::string& backend, const char* name) {
  if (const void* linked = dlsym(RTLD_DEFAULT, name)) return linked;
  static const char in_this_library = 0;
  Dl_info self{};
  dladdr(&in_this_library, &self);
  const auto file = std::filesystem::path(self.dli_fname)
                        .replace_filename("libintima_" + backend + ".so." INTIMA_VERSION);
  // Global, because Open MPI's own plug-ins look for it there.
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL);
  if (const void* symbol = library != nullptr ? dlsym(library, name) : nullptr) return symbol;
  throw std::runtime_error(std::string("a part of Intima cannot be loaded: ") + dlerror() +
                           ". Build or install Intima again.");
}

}  // namespace intima
