#include "intima/core/backend.h"

#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>

namespace intima {
namespace {

void* open_backend(const std::string& backend, int scope) {
  return dlopen(beside_core("libintima_" + backend + ".so." INTIMA_SOVERSION).c_str(),
                RTLD_LAZY | scope);
}

}  // namespace

std::string beside_core(const std::string& name) {
  static const char in_this_library = 0;
  Dl_info self{};
  dladdr(&in_this_library, &self);
  return std::filesystem::path(self.dli_fname).replace_filename(name);
}

const void* backend_symbol(const std::string& backend, const char* name) {
  if (const void* linked = dlsym(RTLD_DEFAULT, name)) return linked;
  // deal.II brings Gmsh and Trilinos along. Loaded first, each looks for its symbols among its own
  // libraries and not among all 200, which saves a quarter of the time.
  if (backend.ends_with("deal_ii"))
    for (const char* part : {"meshes_gmsh", "linalg_trilinos"}) open_backend(part, RTLD_LOCAL);
  // Global, because Open MPI's own plug-ins look for it there. But a Python program may go on to
  // load another version of VTK.
  void* library = open_backend(backend, backend.ends_with("vtk") ? RTLD_LOCAL : RTLD_GLOBAL);
  if (const void* symbol = library != nullptr ? dlsym(library, name) : nullptr) return symbol;
  throw std::runtime_error(std::string("a part of Intima cannot be loaded: ") + dlerror() +
                           ". Build or install Intima again.");
}

}  // namespace intima
