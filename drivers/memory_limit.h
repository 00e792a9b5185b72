#pragma once

#include <filesystem>

namespace intima {

/// The bytes that this process's control group, and every group above it, allows; infinite if none
/// sets a limit. Reads both versions of cgroups, from /proc and /sys under `root`.
double cgroup_memory_limit(const std::filesystem::path& root = "/");

/// The least of that and the machine's memory.
double machine_memory();

/// What `ulimit -v` and `ulimit -d` leave this process for a run; infinite if neither is set.
double process_memory_limit();

}  // namespace intima
