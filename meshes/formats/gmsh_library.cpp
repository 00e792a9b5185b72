#include "intima/meshes/formats/gmsh_library.h"

#include <Eigen/Core>
#include <gmsh.h>

#include <filesystem>
#include <system_error>

#include "intima/core/backend.h"
#include "intima/meshes/formats/child_process.h"

namespace intima {
namespace {

void carry_model(Channel& channel, GmshModel& model) {
  channel.carry_lists(model.nodes, model.coordinates);
  channel.carry_size(model.blocks);
  for (GmshModel::Block& block : model.blocks) {
    channel.carry(&block.shape, 1);
    channel.carry_lists(block.groups, block.elements, block.nodes);
    for (const int group : block.groups)
      channel.carry_lists(model.names[{block.shape.dimension, group}]);
  }
}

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

/// 64 sides keep a circle's area to 0.2 %.
void cover_with_triangles() {
  Eigen::Vector3d low;
  Eigen::Vector3d high;
  gmsh::model::getBoundingBox(-1, -1, low[0], low[1], low[2], high[0], high[1], high[2]);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 64);
  gmsh::option::setNumber("Mesh.MeshSizeMin", (high - low).norm() / 2000);
  gmsh::model::mesh::generate(2);
}

GmshModel load(const std::string& path, const GmshJob& job) {
  const bool by_element = job.by_element;
  gmsh::initialize(0, nullptr, false);
  gmsh::clear();
  // Gmsh gives a group whole entities, and many other programs write one entity for everything.
  gmsh::option::setNumber("Mesh.SwitchElementTags", by_element ? 1 : 0);
  gmsh::option::setNumber("Mesh.ReadGroupsOfElements", 1);
  gmsh::merge(path);
  if (job.is_cad) cover_with_triangles();
  GmshModel model;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(model.nodes, model.coordinates, parameters, -1, -1, false, false);
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto& [dimension, tag] : entities) add_entity(dimension, tag, by_element, model);
  return model;
}

/// A name with the right ending for a file in memory. It lies in a folder of its own, since Gmsh
/// would run NAME.opt as a script.
class NamedInput {
 public:
  NamedInput(std::string_view bytes, const std::string& ending) : path_(file_.write({bytes})) {
    if (ending == ".msh") return;
    folder_ = std::filesystem::temp_directory_path() / "intima-XXXXXX";
    if (mkdtemp(folder_.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "making " + folder_);
    path_ = folder_ + "/mesh" + ending;
    std::filesystem::create_symlink(file_.path(), path_);
  }
  NamedInput(const NamedInput&) = delete;
  NamedInput& operator=(const NamedInput&) = delete;
  ~NamedInput() {
    std::error_code gone;
    if (!folder_.empty()) std::filesystem::remove_all(folder_, gone);
  }

  const std::string& path() const { return path_; }

 private:
  MemoryFile file_;
  std::string path_;
  std::string folder_;
};

GmshModel load_in_child(std::string_view bytes, const GmshJob& job) {
  if (job.ending == ".msh" && !bytes.starts_with("$MeshFormat") && !bytes.starts_with("$NOD"))
    throw std::invalid_argument("only a mesh may be handed to Gmsh");
  const NamedInput input(bytes, job.ending);
  GmshModel model;
  const auto work = [&] {
    try {
      model = load(input.path(), job);
    } catch (const std::string& message) {
      throw std::runtime_error(
          message.find(input.path()) == std::string::npos ? message : "Error loading it");
    }
  };
  // Far more time and memory than a sound file of this size needs.
  const auto size = static_cast<double>(bytes.size());
  in_child({job.is_cad ? 20 + size / 1e4 : 5 + size / 1e6, (job.is_cad ? 2e9 : 1e9) + 40 * size},
           "It crashes the reader", work, [&](Channel& channel) { carry_model(channel, model); });
  return model;
}

}  // namespace

extern "C" const Entry<load_with_gmsh> intima_gmsh = load_in_child;

}  // namespace intima
