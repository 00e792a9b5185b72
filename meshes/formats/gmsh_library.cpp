#include "intima/meshes/formats/gmsh_library.h"

#include <gmsh.h>

#include <system_error>

#include "intima/core/backend.h"
#include "intima/meshes/formats/gmsh_child.h"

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

GmshModel load_in_child(std::string_view bytes, bool by_element) {
  if (!bytes.starts_with("$MeshFormat") && !bytes.starts_with("$NOD"))
    throw std::invalid_argument("only a mesh may be handed to Gmsh");
  const MemoryFile input;
  if (!(std::ofstream(input.path(), std::ios::binary) << bytes << std::flush))
    throw std::system_error(errno, std::generic_category(), "reading a mesh");
  GmshModel model;
  const auto work = [&] {
    try {
      model = load(input.path(), by_element);
    } catch (const std::string& message) {
      throw std::runtime_error(
          message.find(input.path()) == std::string::npos ? message : "Error loading it");
    }
  };
  // Far more time and memory than a sound file of this size needs.
  const auto size = static_cast<double>(bytes.size());
  in_child({20 + size / 1e6, 1e9 + 40 * size}, "It crashes the reader", work,
           [&](Channel& channel) { carry_model(channel, model); });
  return model;
}

}  // namespace

extern "C" const Entry<load_with_gmsh> intima_gmsh = load_in_child;

}  // namespace intima
