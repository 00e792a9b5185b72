#pragma once

namespace intima {

/// The whole program; returns its exit code. A program of your own can register strategies and
/// then call this.
int run_command_line(int argc, const char* const* argv);

}  // namespace intima
