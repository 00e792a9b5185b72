#include "intima/meshes/volumes/face_roles.h"

#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/linalg/graph.h"
#include "intima/meshes/volumes/faces.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace {

constexpr std::size_t most_caps = 1000;

struct KnownFace {
  bool is_cap() const { return surface.unevenness() <= cap_flatness && !is_called_wall(id.name); }
  bool may_be_an_end() const {
    return is_called_end(id.name) ||
           (!is_called_wall(id.name) && surface.unevenness() <= end_flatness);
  }
  std::string text() const {
    return fmt::format("{} (radius {:.3g}, at {})", in_quotes(id.name), surface.radius(),
                       point_text(surface.centre()));
  }

  FaceRoles::Face id;
  std::string number;
  Surface surface;
  std::string role;    ///< "inlet", "outlet" or "wall"; empty until it has one.
  std::string origin;  ///< Of its table.
};

std::string list_of(const std::vector<KnownFace>& faces) {
  std::vector<std::string> caps;
  std::vector<std::string> walls;
  for (const KnownFace& face : faces)
    (face.is_cap() ? caps : walls).push_back(printable(face.id.name));
  return fmt::format("The caps are: {}. The other faces are: {}.",
                     caps.empty() ? "none" : join_some(caps),
                     walls.empty() ? "none" : join_some(walls));
}

void follow_tables(const Settings& settings, const std::string& role,
                   std::vector<KnownFace>& faces) {
  for (const auto& [name, origin] : settings.named_tables(role)) {
    const std::string& table = name;
    const std::string place = fmt::format("{}: [{}.{}]", origin, role, printable(table));
    auto face = std::find_if(faces.begin(), faces.end(),
                             [&](const KnownFace& known) { return known.id.name == table; });
    if (face == faces.end())
      face = std::find_if(faces.begin(), faces.end(),
                          [&](const KnownFace& known) { return known.number == table; });
    if (face == faces.end())
      throw InputError(
          fmt::format("{}: the mesh has no face of this name or number. {} Name one "
                      "of them, or remove the table.",
                      place, list_of(faces)));
    if (!face->role.empty())
      throw InputError(fmt::format("{}: the face {} already has [{}.{}] at {}. Remove one table.",
                                   place, in_quotes(face->id.name), face->role,
                                   printable(face->id.table), face->origin));
    face->id.table = table;
    face->role = role;
    face->origin = origin;
  }
}

void find_plain_inlet(const Settings& settings, std::vector<KnownFace>& faces) {
  KnownFace* largest = nullptr;
  bool found = false;
  for (KnownFace& face : faces) {
    if (face.role.empty() && lower_case(face.id.name) == "inlet" && settings.has("inlet.type"))
      face.role = "inlet";
    found = found || face.role == "inlet";
    if (face.role.empty() && face.is_cap() &&
        (largest == nullptr || face.surface.area() > (1 + 1e-9) * largest->surface.area()))
      largest = &face;
  }
  if (found) return;
  if (largest == nullptr)
    settings.refuse("inlet.type",
                    fmt::format("no face is left that is flat enough to be taken as the inlet. {} "
                                "Name the inlet's face, as [inlet.NAME].",
                                list_of(faces)));
  largest->role = "inlet";
  settings.warn("inlet.type",
                fmt::format("the inlet is taken to be the largest cap, {}. To choose, write "
                            "[inlet.NAME].",
                            largest->text()));
}

void assign_the_rest(const Settings& settings, std::vector<KnownFace>& faces) {
  const bool plain = settings.has("outlet.type") || !settings.has("geometry.file");
  std::vector<std::string> open;
  for (KnownFace& face : faces) {
    if (!face.role.empty()) continue;
    face.role = face.is_cap() ? "outlet" : "wall";
    if (face.is_cap() && !plain) open.push_back(face.text());
    if (face.is_cap() || !face.may_be_an_end()) continue;
    const double unevenness = face.surface.unevenness();
    settings.warn(
        "geometry.file",
        unevenness <= end_flatness
            ? fmt::format("the face {} is flat only to {:.2g} % of its radius, so it is taken as "
                          "wall. If it is an end, give it an [outlet.NAME] table.",
                          face.text(), 100 * unevenness)
            : fmt::format("the face {} is not flat, so it is taken as wall. If it is an end, cut "
                          "it off with a plane, and mesh again.",
                          face.text()));
  }
  if (!open.empty())
    settings.refuse("geometry.file",
                    fmt::format("no condition is given for the cap{} {}. Add an [outlet.NAME] or "
                                "[inlet.NAME] table for each, or outlet.type for all. An empty "
                                "[wall.NAME] closes one.",
                                open.size() > 1 ? "s" : "", join_some(open)));
}

void check_end(const Settings& settings, const KnownFace& face) {
  const auto refuse = [&](const std::string& message) {
    if (face.origin.empty()) settings.refuse(face.role + ".type", message);
    throw InputError(
        fmt::format("{}: [{}.{}]: {}", face.origin, face.role, printable(face.id.table), message));
  };
  const double unevenness = face.surface.unevenness();
  if (!(unevenness <= end_flatness))
    refuse(
        fmt::format("the face {} is not flat, so it is no cap. Name a cap, or cut the vessel's "
                    "end off with a plane.",
                    face.text()));
  if (unevenness > cap_flatness)
    settings.warn("geometry.file",
                  fmt::format("the face {} is flat only to {:.2g} % of its radius. Its mean "
                              "normal is used.",
                              face.text(), 100 * unevenness));
  if (face.surface.inside().sum() == 0)
    refuse(
        fmt::format("all nodes of the cap {} lie on the wall, so nothing can flow through it. "
                    "Refine the mesh there.",
                    face.text()));
}

}  // namespace

std::vector<std::string> FaceRoles::tables_of(const std::vector<Face>& faces) {
  std::vector<std::string> tables;
  tables.reserve(faces.size());
  for (const Face& face : faces) tables.push_back(face.table);
  return tables;
}

FaceRoles assign_faces(const Settings& settings, const VolumeMesh& mesh) {
  std::vector<KnownFace> faces;
  faces.reserve(mesh.faces.size());
  for (const auto& [name, number, triangles] : mesh.faces)
    faces.push_back({{faces.size(), name, name},
                     number != 0 ? std::to_string(number) : name,
                     Surface(mesh.points, triangles)});
  for (const char* role : {"inlet", "outlet", "wall"}) follow_tables(settings, role, faces);
  find_plain_inlet(settings, faces);
  assign_the_rest(settings, faces);
  FaceRoles roles;
  for (const KnownFace& face : faces) {
    if (face.role != "wall") check_end(settings, face);
    auto& ends = face.role == "inlet" ? roles.inlets : roles.outlets;
    (face.role == "wall" ? roles.walls : ends).push_back(face.id);
  }
  if (roles.walls.empty())
    settings.refuse("geometry.file",
                    "every face is flat, and so is taken as a cap. Give each face of the wall an "
                    "empty [wall.NAME] table.");
  if (roles.inlets.size() + roles.outlets.size() > most_caps)
    settings.refuse("geometry.file", fmt::format("it has over {} caps. Trim some.", most_caps));
  return roles;
}

void number_downstream(const FaceRoles& roles, VolumeMesh& mesh) {
  std::vector<int> seeds;
  for (const FaceRoles::Face& inlet : roles.inlets)
    for (const int node : Surface(mesh.points, mesh.faces[inlet.index].triangles).nodes)
      seeds.push_back(node);
  renumber(mesh, breadth_first(Graph::joining(mesh.points.cols(), mesh.cells), seeds));
  // Cells in the same order find their nodes' values in the cache.
  std::stable_sort(mesh.cells.begin(), mesh.cells.end(), [](const auto& a, const auto& b) {
    return std::min({a[0], a[1], a[2], a[3]}) < std::min({b[0], b[1], b[2], b[3]});
  });
}

Surface surface_of(const VolumeMesh& mesh, const std::vector<FaceRoles::Face>& faces) {
  std::vector<Triangle> triangles;
  for (const FaceRoles::Face& face : faces) {
    const auto& own = mesh.faces[face.index].triangles;
    triangles.insert(triangles.end(), own.begin(), own.end());
  }
  return {mesh.points, std::move(triangles)};
}

}  // namespace intima
