#pragma once

#include <functional>

namespace intima {

/// Keeps VTK from starting threads, which a child process lacks and the ranks of a run would share.
void without_vtk_threads(const std::function<void()>& work);

}  // namespace intima
