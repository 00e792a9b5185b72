#include "intima/meshes/formats/gmsh_library.h"

#include <fcntl.h>
#include <gmsh.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <system_error>

#include "intima/core/backend.h"
#include "intima/core/error.h"

namespace intima {
namespace {

/// A file in memory, with a path that both processes can open.
class MemoryFile {
 public:
  MemoryFile() : descriptor_(memfd_create("mesh", MFD_CLOEXEC)) {
    if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "reading a mesh");
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  int descriptor_;
};

/// Carries values from the child to its parent. One list of them serves both ends.
class Channel {
 public:
  Channel(const MemoryFile& file, bool sends)
      : sends_(sends),
        stream_(file.path(), std::ios::binary | (sends ? std::ios::out : std::ios::in)) {}

  template <typename Plain>
  void carry(Plain* values, std::size_t count) {
    const auto bytes = static_cast<std::streamsize>(count * sizeof(Plain));
    if (sends_)
      stream_.write(reinterpret_cast<const char*>(values), bytes);
    else
      stream_.read(reinterpret_cast<char*>(values), bytes);
  }

  template <typename List>
  void carry_size(List& list) {
    std::size_t size = list.size();
    carry(&size, 1);
    list.resize(size);
  }

  template <typename... Lists>
  void carry_lists(Lists&... lists) {
    ((carry_size(lists), carry(lists.data(), lists.size())), ...);
  }

  /// Tells whether all of it went through.
  bool carry(std::string& error, GmshModel& model) {
    carry_lists(error, model.nodes, model.coordinates);
    carry_size(model.blocks);
    for (GmshModel::Block& block : model.blocks) {
      carry(&block.shape, 1);
      carry_lists(block.groups, block.elements, block.nodes);
      for (const int group : block.groups) carry_lists(model.names[{block.shape.dimension, group}]);
    }
    char end = 1;
    carry(&end, 1);
    return (sends_ ? stream_.flush() : stream_).good();
  }

 private:
  bool sends_;
  std::fstream stream_;
};

void add_entity(int dimension, int tag, bool by_element, GmshModel& model) {
  int parent_dimension = -1;
  int parent = 0;
  gmsh::model::getParent(dimension, tag, parent_dimension, parent);
  std::string kind;
  gmsh::model::getType(dimension, tag, kind);
  // The seams between partitions, and their ghost cells, are not part of the mesh.
  if (parent_dimension > dimension || kind.starts_with("Ghost")) return;
  const int entity = parent_dimension < 0 ? tag : parent;
  std::vector<int> groups;
  if (!by_element) gmsh::model::getPhysicalGroupsForEntity(dimension, tag, groups);
  if (by_element && entity != 0) groups = {entity};
  for (int& group : groups) {
    group = std::abs(group);
    gmsh::model::getPhysicalName(dimension, group, model.names[{dimension, group}]);
  }
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> elements;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, elements, nodes, dimension, tag);
  for (std::size_t i = 0; i < types.size(); ++i) {
    GmshModel::Block::Shape shape{dimension, entity};
    std::vector<double> places;
    gmsh::model::mesh::getElementProperties(types[i], kind, shape.dimension, shape.order,
                                            shape.nodes, places, shape.corners);
    model.blocks.push_back({shape, groups, std::move(elements[i]), std::move(nodes[i])});
  }
}

GmshModel load(const std::string& path, bool by_element) {
  gmsh::initialize(0, nullptr, false);
  gmsh::clear();
  // Gmsh gives a group whole entities, and many other programs write one entity for everything.
  gmsh::option::setNumber("Mesh.SwitchElementTags", by_element ? 1 : 0);
  gmsh::merge(path);
  GmshModel model;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(model.nodes, model.coordinates, parameters, -1, -1, false, false);
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto& [dimension, tag] : entities) add_entity(dimension, tag, by_element, model);
  return model;
}

/// Silence, and far more time and memory than a sound file of this size needs.
void confine_child(std::size_t bytes) {
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE}) std::signal(signal, SIG_DFL);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlim_t memory = pages * sysconf(_SC_PAGESIZE) + 1000000000 + 40 * bytes;
  for (const auto& [resource, limit] : {std::pair<int, rlim_t>(RLIMIT_CORE, 0),
                                        {RLIMIT_CPU, 20 + bytes / 1000000},
                                        {RLIMIT_AS, memory}}) {
    const rlimit both{limit, limit};
    setrlimit(static_cast<decltype(RLIMIT_AS)>(resource), &both);
  }
}

[[noreturn]] void be_child(const MemoryFile& input, std::size_t bytes, bool by_element,
                           const MemoryFile& output) noexcept {
  confine_child(bytes);
  std::string error;
  GmshModel model;
  try {
    model = load(input.path(), by_element);
  } catch (const std::string& message) {
    error = message.find(input.path()) == std::string::npos ? message : "Error loading it";
  } catch (const std::bad_alloc&) {
    error = "It asks for far more memory than its size accounts for";
  } catch (const std::exception& failure) {
    error = failure.what();
  }
  Channel(output, true).carry(error, model);
  _exit(0);
}

GmshModel load_in_child(std::string_view bytes, bool by_element) {
  if (!bytes.starts_with("$MeshFormat") && !bytes.starts_with("$NOD"))
    throw std::invalid_argument("only a mesh may be handed to Gmsh");
  const MemoryFile input;
  const MemoryFile output;
  if (!(std::ofstream(input.path(), std::ios::binary) << bytes << std::flush))
    throw std::system_error(errno, std::generic_category(), "reading a mesh");
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "reading a mesh");
  if (child == 0) be_child(input, bytes.size(), by_element, output);
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  std::string error;
  GmshModel model;
  if (!Channel(output, false).carry(error, model)) error = "It crashes the reader";
  if (!error.empty()) throw InputError(error);
  return model;
}

}  // namespace

extern "C" const Entry<load_with_gmsh> intima_gmsh = load_in_child;

}  // namespace intima
