#include "intima/drivers/memory_limit.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "intima/core/text.h"

namespace intima {

double cgroup_memory_limit(const std::filesystem::path& root) {
  double least = INFINITY;
  const auto read = [&](const std::filesystem::path& file) {
    if (double limit = 0; std::ifstream(file) >> limit && limit > 0) least = std::min(least, limit);
  };
  // In a container the group's own folder may be mounted as the top one, so that is always read.
  const auto read_upwards = [&](const char* mount, std::filesystem::path group, const char* file) {
    for (; !group.empty(); group = group.parent_path()) read(root / mount / group / file);
    read(root / mount / file);
  };
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto parts = split(line, ':');
    if (parts.size() < 3) continue;
    const auto group = std::filesystem::path(parts[2].data()).relative_path();
    const auto controllers = split(parts[1], ',');
    if (parts[1].empty()) read_upwards("sys/fs/cgroup", group, "memory.max");
    if (std::count(controllers.begin(), controllers.end(), "memory") > 0)
      read_upwards("sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
  }
  read(root / "sys/fs/cgroup/memory.max");
  return least;
}

double machine_memory() {
  return std::min(cgroup_memory_limit(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                             static_cast<double>(sysconf(_SC_PAGESIZE)));
}

double process_memory_limit() {
  // The address space that the libraries take beyond the memory that they use.
  constexpr double unused_addresses = 5e8;
  const auto limit_of = [](auto resource) -> double {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
    return static_cast<double>(limit.rlim_cur);
  };
  return std::max(std::min(limit_of(RLIMIT_AS) - unused_addresses, limit_of(RLIMIT_DATA)), 0.0);
}

}  // namespace intima
