#pragma once

#include <exception>
#include <string>

namespace intima {

namespace ranks {
struct ForeignLaunch;
}

/// The whole program; returns its exit code. A program of your own can register strategies and
/// then call this.
int run_command_line(int argc, const char* const* argv);

std::string foreign_launch_message(const ranks::ForeignLaunch& launch);
/// Without the call stack that deal.II appends.
std::string message_of(const std::exception& error);

}  // namespace intima
