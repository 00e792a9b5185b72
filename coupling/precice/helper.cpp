// The program intima-precice, which calls preCICE's C interface for Intima. That library may be
// built on another MPI and a newer C++ runtime than Intima is, so it gets a process of its own.
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "messages.h"

namespace intima::precice {
namespace {

void* library = nullptr;
void (*tell_exception)() = nullptr;

template <typename Result = void, typename... Arguments>
Result call(const char* name, Arguments... arguments) {
  void* function = dlsym(library, (std::string("precicec_") + name).c_str());
  if (function == nullptr) {
    std::printf("ERROR: this preCICE lacks %s.\n", name);
    std::exit(1);
  }
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

/// The C interface aborts while it handles its exception. Its own runtime can print that, whatever
/// the configuration says about logs.
extern "C" void on_abort(int /*signal*/) {
  std::signal(SIGABRT, _exit);
  if (tell_exception != nullptr) tell_exception();
  _exit(1);
}

std::string load(const std::vector<std::string>& files) {
  std::string reason;
  for (const std::string& file : files) {
    library = dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL);
    if (library != nullptr && dlsym(library, "precicec_createParticipant") != nullptr) {
      tell_exception = reinterpret_cast<void (*)()>(
          dlsym(library, "_ZN9__gnu_cxx27__verbose_terminate_handlerEv"));
      return "";
    }
    const std::string error = dlerror();
    if (reason.empty() || access(file.c_str(), F_OK) == 0) reason = error;
  }
  return reason;
}

class Server {
 public:
  Message answer(const Message& message) {
    const auto& [request, words, numbers] = message;
    if (request == Request::load) return {request, {load(words)}};
    if (request == Request::create) create(words);
    if (request == Request::mesh) set_mesh(words[0], numbers);
    if (request == Request::write || request == Request::read) return exchange(message);
    if (request == Request::initialize) {
      call<int>("requiresInitialData");
      call("initialize");
      running_ = true;
      return status(request);
    }
    if (request != Request::advance) return {request};
    call("advance", numbers.empty() ? call<double>("getMaxTimeStepSize") : numbers[0]);
    return status(request);
  }

  void end() const {
    if (running_) call("finalize");
  }

 private:
  static void create(const std::vector<std::string>& words) {
    const int log = open(words[3].c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0666);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(log, stream);
    if (chdir(words[2].c_str()) != 0) std::exit(1);
    call("createParticipant", words[0].c_str(), words[1].c_str(), 0, 1);
  }

  void set_mesh(const std::string& name, const std::vector<double>& numbers) {
    const auto dimension = static_cast<int>(numbers[0]);
    std::vector<int>& ids = ids_[name];
    ids.resize(static_cast<std::size_t>(numbers[1]));
    call("setMeshVertices", name.c_str(), static_cast<int>(ids.size()), &numbers[2], ids.data());
    std::vector<int> corners;
    for (std::size_t i = 2 + dimension * ids.size(); i < numbers.size(); ++i)
      corners.push_back(ids[static_cast<std::size_t>(numbers[i])]);
    call(dimension == 2 ? "setMeshEdges" : "setMeshTriangles", name.c_str(),
         static_cast<int>(corners.size()) / dimension, corners.data());
  }

  Message exchange(const Message& message) const {
    const char* mesh = message.words[0].c_str();
    const char* datum = message.words[1].c_str();
    const std::vector<int>& ids = ids_.at(mesh);
    const auto count = static_cast<int>(ids.size());
    Message reply{message.request};
    if (message.request == Request::write) {
      call("writeData", mesh, datum, count, ids.data(), message.numbers.data());
    } else {
      reply.numbers.resize(ids.size() * call<int>("getDataDimensions", mesh, datum));
      call("readData", mesh, datum, count, ids.data(), message.numbers[0], reply.numbers.data());
    }
    return reply;
  }

  static Message status(Request request) {
    const bool ongoing = call<int>("isCouplingOngoing") != 0;
    const bool complete = call<int>("isTimeWindowComplete") != 0;
    // preCICE insists on these questions, though a complete window tells the same.
    call<int>("requiresWritingCheckpoint");
    call<int>("requiresReadingCheckpoint");
    return {request,
            {},
            {ongoing ? 1.0 : 0.0, complete ? 1.0 : 0.0,
             ongoing ? call<double>("getMaxTimeStepSize") : 0}};
  }

  std::map<std::string, std::vector<int>> ids_;
  bool running_ = false;
};

}  // namespace
}  // namespace intima::precice

int main() {
  // It ends with Intima's process, and leaves a stop signal to that.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_IGN);
  using namespace intima::precice;
  std::signal(SIGABRT, on_abort);
  Server server;
  for (Message message; carry(helper_socket, false, message);) {
    message = server.answer(message);
    if (!carry(helper_socket, true, message)) break;
  }
  server.end();
}
