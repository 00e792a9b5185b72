#pragma once

#include <stdexcept>
#include <string>

namespace intima {

/// Trilinos returns a negative code for an error, and a positive one for a remark.
inline void check_trilinos(int code, const char* call) {
  if (code < 0)
    throw std::runtime_error(std::string("Trilinos failed in ") + call + ", with code " +
                             std::to_string(code) +
                             ". Memory may have run out: take a coarser mesh, or more ranks.");
}

/// Epetra's constructors throw their code as an int, and ML throws texts.
template <typename Work>
auto with_trilinos(const char* task, Work work) {
  try {
    return work();
  } catch (int code) {
    check_trilinos(code < 0 ? code : -1, task);
    throw;
  } catch (const std::string& message) {
    throw std::runtime_error(std::string("Trilinos failed in ") + task + ": " + message);
  } catch (const char* message) {
    throw std::runtime_error(std::string("Trilinos failed in ") + task + ": " + message);
  }
}

}  // namespace intima
