#include "intima/meshes/formats/child_process.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

#include "intima/core/error.h"

namespace intima {
namespace {

void confine_child(const ChildLimits& limits) {
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGALRM}) std::signal(signal, SIG_DFL);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  alarm(static_cast<unsigned>(20 * limits.seconds));  // For a child that waits, and takes no time.
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const double memory = pages * static_cast<double>(sysconf(_SC_PAGESIZE)) + limits.bytes;
  for (const auto& [resource, limit] : {std::pair<int, double>(RLIMIT_CORE, 0),
                                        {RLIMIT_CPU, limits.seconds},
                                        {RLIMIT_AS, memory}}) {
    const rlimit both{static_cast<rlim_t>(limit), static_cast<rlim_t>(limit)};
    setrlimit(static_cast<decltype(RLIMIT_AS)>(resource), &both);
  }
}

std::string failure_of(const std::function<void()>& work) noexcept {
  try {
    work();
    return "";
  } catch (const std::string& message) {
    return message;
  } catch (const std::bad_alloc&) {
    return "It asks for far more memory than its size accounts for";
  } catch (const std::exception& failure) {
    return failure.what();
  }
}

}  // namespace

MemoryFile::MemoryFile() : descriptor_(memfd_create("mesh", MFD_CLOEXEC)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "reading a mesh");
}

MemoryFile::~MemoryFile() {
  close(descriptor_);
}

std::string MemoryFile::write(std::initializer_list<std::string_view> parts) const {
  std::ofstream stream(path(), std::ios::binary);
  for (const std::string_view part : parts) stream << part;
  if (!stream.flush()) throw std::system_error(errno, std::generic_category(), "reading a mesh");
  return path();
}

void in_child(const ChildLimits& limits, const std::string& crashed,
              const std::function<void()>& work, const std::function<void(Channel&)>& carry) {
  const MemoryFile output;
  std::string error;
  const auto carry_all = [&](bool sends) {
    Channel channel(output, sends);
    channel.carry_lists(error);
    if (error.empty()) carry(channel);
    return channel.close();
  };
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "reading a mesh");
  if (child == 0) {
    confine_child(limits);
    error = failure_of(work);
    _exit(failure_of([&] { carry_all(true); }).empty() ? 0 : 1);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0 || !carry_all(false)) error = crashed;
  if (!error.empty()) throw InputError(error);
}

}  // namespace intima
