#pragma once

#include <string>

/// Loading deal.II, Trilinos, Gmsh, VTK and MPI takes longer than a small run does. So the sources
/// that call them are built into backends: libraries that are loaded when they are first needed.
namespace intima {

/// A backend offers its version of a function as  extern "C" const Entry<function> NAME.
template <auto& function>
using Entry = decltype(&function);

/// The path of a file that lies beside the core's library.
std::string beside_core(const std::string& name);

/// Loads libintima_BACKEND, which lies beside the core's library. Throws std::runtime_error.
const void* backend_symbol(const std::string& backend, const char* name);

template <auto& function>
Entry<function> from_backend(const char* backend, const char* name) {
  static const auto entry = *static_cast<const Entry<function>*>(backend_symbol(backend, name));
  return entry;
}

}  // namespace intima
