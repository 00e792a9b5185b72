#include "intima/drivers/problems/fsi/regions.h"

#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/regions/outer_faces.h"
#include "intima/structure/body/body_case.h"

namespace intima {
namespace {

using Names = std::vector<std::string>;

bool has(const Names& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

std::string quoted(Names names) {
  for (std::string& name : names) name = in_quotes(name);
  return names.empty() ? "none" : join_some(names);
}

std::string advice_among(const std::string& name, const Names& known) {
  return known.empty() ? "It has none: give each a physical group."
                       : fmt::format("Did you mean {}? It has: {}.",
                                     in_quotes(nearest(name, known)), quoted(known));
}

/// What each region of the file is.
struct Roles {
  Roles(const Settings& settings, const RegionFile& file) {
    const Names& all = file.regions();
    const auto tables = settings.named_tables("solid");
    for (const auto& [name, origin] : tables) {
      if (!has(all, name))
        throw InputError(fmt::format("{}: [solid.{}]: the mesh has no region of this name. {}",
                                     origin, printable(name), advice_among(name, all)));
      (is_rigid(settings, name) ? rigid : solid).push_back(name);
    }
    const bool flows = std::ranges::any_of(settings.document().entries(), [](const auto& entry) {
      return entry.first.starts_with("fluid.");
    });
    for (const std::string& name : all)
      if (!tables.contains(name)) unused.push_back(name);
    if (flows) fluid = settings.has("fluid.region") ? names_in(settings, "fluid.region") : unused;
    if (flows && !settings.has("fluid.region") && has(fluid, "fluid")) fluid = {"fluid"};
    for (const std::string& name : fluid) {
      if (!has(all, name))
        settings.refuse("fluid.region", fmt::format("the mesh has no region {}. {}",
                                                    in_quotes(name), advice_among(name, all)));
      if (tables.contains(name))
        settings.refuse(
            "fluid.region",
            fmt::format("the region {} is a solid too. Keep one of the two.", in_quotes(name)));
      std::erase(unused, name);
    }
    if (flows && fluid.empty())
      settings.refuse(
          "fluid.region",
          "every region of the mesh is a solid. Remove [fluid], or mesh the fluid too.");
    if (fluid.size() > 1 && !settings.has("fluid.region"))
      settings.warn(
          "fluid.region",
          fmt::format("the regions {} are all taken as fluid. A solid needs a [solid.NAME].",
                      quoted(fluid)));
    if (fluid.empty() && solid.empty())
      settings.refuse(
          "geometry.file",
          fmt::format(
              "nothing in it can move. Add [fluid], or a [solid.NAME] for one of its regions: {}.",
              quoted(all)));
    if (!unused.empty())
      settings.warn(
          "geometry.file",
          fmt::format("the region {} is neither the fluid nor a [solid.NAME], and is unused.",
                      quoted(unused)));
  }

  Names fluid;
  Names solid;
  Names rigid;
  Names unused;
};

/// A plain [inlet] or [outlet] is for the boundary of that name.
std::map<std::string, std::string> sections_of(const Settings& settings, const Names& known) {
  std::map<std::string, std::string> sections;
  for (const std::string section : {"inlet", "outlet", "boundary"}) {
    auto tables = settings.named_tables(section);
    if (tables.empty() && section != "boundary" && has(known, section) &&
        (settings.has(section + ".type") || settings.document().sections().contains(section)))
      tables[section] = settings.document().origin(section + ".type");
    for (const auto& [name, origin] : tables) {
      const std::string start = fmt::format("{}: [{}.{}]: ", origin, section, printable(name));
      if (!has(known, name))
        throw InputError(start + "the mesh has no boundary of this name. " +
                         advice_among(name, known));
      if (const auto [other, fresh] = sections.try_emplace(name, section); !fresh)
        throw InputError(
            fmt::format("{}it is in [{}] too. Keep one of the two.", start, other->second));
    }
  }
  return sections;
}

/// The outer faces of one side, and what lies against each.
template <int dim>
class Side {
 public:
  explicit Side(Mesh<dim>& mesh)
      : outer(mesh), wet(outer.faces().size()), against(wet.size()), mesh_(mesh) {}

  /// Notes the region behind each face that lies against the other side.
  void meet(const Side& other, bool couples) {
    for (std::size_t i = 0; i < wet.size(); ++i) {
      const int opposite = other.outer.opposite_of(outer.faces()[i]);
      if (opposite < 0 || !against[i].empty()) continue;
      against[i] =
          other.mesh_.regions[other.mesh_.region_of_cell[other.outer.faces()[opposite].cell]];
      wet[i] = couples;
    }
  }

  bool is_on(int face, const std::string& name) const {
    return against[face] == name || has(outer.faces()[face].names, name);
  }

  /// Gives the mesh this boundary, if it has any face.
  bool add_boundary(const std::string& name, const std::function<bool(int)>& is_meant) {
    const Eigen::MatrixXi corners = corners_of(outer, is_meant);
    if (corners.size() > 0) mesh_.boundaries[name] = corners;
    return corners.size() > 0;
  }

  /// Keeps the boundaries that have a table, without their wet faces.
  void name_boundaries(const Settings& settings,
                       const std::map<std::string, std::string>& sections) {
    mesh_.boundaries.clear();
    const auto is_coupled = [&](const std::string& name) {
      return sections.at(name) == "boundary" &&
             settings.text("boundary." + name + ".type") == "coupled";
    };
    for (const auto& [name, section] : sections)
      for (int face = 0; face < std::ssize(wet) && is_coupled(name); ++face)
        if (is_on(face, name)) wet[face] = true;
    add_boundary(Regions<dim>::interface, [&](int face) { return bool(wet[face]); });
    for (const auto& [name, section] : sections)
      add_boundary(name, [&, &own = name](int face) {
        return !wet[face] && !is_axis(face) && is_on(face, own);
      });
    add_boundary(Regions<dim>::axis, [&](int face) { return is_axis(face); });
  }

  bool is_axis(int face) const {
    const auto& own = outer.faces()[face];
    return mesh_.axisymmetric && std::abs(own.centre.y()) < 1e-7 * own.size;
  }

  OuterFaces<dim> outer;
  std::vector<bool> wet;
  Names against;

 private:
  Mesh<dim>& mesh_;
};

template <int dim>
void check_conditions(const Settings& settings, const Side<dim>& fluid, const Names& rigid,
                      const std::map<std::string, std::string>& sections) {
  for (int i = 0; const auto& face : fluid.outer.faces()) {
    const int number = i++;
    Names names = face.names;
    if (!fluid.against[number].empty()) names.push_back(fluid.against[number]);
    const auto count =
        std::ranges::count_if(names, [&](auto& name) { return sections.contains(name); });
    if (fluid.wet[number] || fluid.is_axis(number)) continue;
    const std::string place = place_text(face.centre.head(dim));
    if (count > 1 && std::ranges::any_of(names, [&](auto& name) {
          return sections.contains(name) && sections.at(name) != "boundary";
        }))
      settings.refuse("geometry.file",
                      fmt::format("the fluid's boundary at {} has several conditions: those of {}. "
                                  "Put it in one physical group.",
                                  place, quoted(names)));
    if (count > 0 || has(rigid, fluid.against[number])) continue;
    settings.refuse("geometry.file",
                    names.empty() ? fmt::format("the fluid's boundary at {} has no condition, and "
                                                "no name to give it one. Put it in a physical {}, "
                                                "and add a [boundary.NAME] for that.",
                                                place, dim == 2 ? "curve" : "surface")
                    : face.names.empty()
                        ? fmt::format("the fluid's boundary at {0} has no condition. It lies "
                                      "against the region {1}, so add [solid.{2}], "
                                      "with law = \"rigid\" if that is to stand still.",
                                      place, in_quotes(names[0]), printable(names[0]))
                        : fmt::format("the fluid's boundary {0}, at {1}, has no condition. Add "
                                      "[boundary.{2}] with a type such as "
                                      "\"no-slip\", or [inlet.{2}] or [outlet.{2}].",
                                      in_quotes(names[0]), place, printable(names[0])));
  }
}

/// Parts that lie against each other without common nodes are not joined.
template <int dim>
void check_joined(const Settings& settings, const OuterFaces<dim>& outer, const char* kind) {
  for (const auto& face : outer.faces()) {
    const int opposite = outer.opposite_of(face);
    if (opposite < 0 || face.names.size() + outer.faces()[opposite].names.size() > 1 ||
        std::abs(face.normal.dot(outer.faces()[opposite].centre - face.centre)) > 1e-6 * face.size)
      continue;
    return settings.warn(
        "geometry.file",
        fmt::format("at {}, two parts of the {} touch without common nodes, and are not joined. "
                    "To join them, mesh them together, as with Gmsh's BooleanFragments.",
                    place_text(face.centre.head(dim)), kind));
  }
}

template <int dim>
void arrange(const Settings& settings, const RegionFile& file, Regions<dim>& regions) {
  const Roles roles(settings, file);
  Names known = file.boundaries();
  known.insert(known.end(), roles.unused.begin(), roles.unused.end());
  const auto& sections = regions.sections = sections_of(settings, known);
  const bool axisymmetric = dim == 2 && settings.flag("geometry.axisymmetric");

  // The fluid, the solids that move, those that do not, and the unused regions.
  std::array<std::optional<Mesh<dim>>, 4> meshes;
  std::array<std::optional<Side<dim>>, 4> sides;
  settings.at_key("geometry.file", [&] {
    for (int k = 0; const Names& names : {roles.fluid, roles.solid, roles.rigid, roles.unused}) {
      const int own = k++;
      if (names.empty() || (own > 1 && roles.fluid.empty())) continue;
      Mesh<dim>& mesh = meshes[own].emplace(file.mesh_of<dim>(names, own == 3));
      mesh.axisymmetric = axisymmetric;
      if (axisymmetric && mesh.vertices.row(1).minCoeff() < -1e-9 * mesh.vertices.norm())
        throw InputError(
            "an axisymmetric mesh must lie above y = 0. Move it there, or leave "
            "geometry.axisymmetric out.");
      sides[own].emplace(mesh);
    }
    for (int a = 0; a < 3; ++a)
      for (int b = 0; b < 3; ++b)
        if (sides[a] && sides[b]) check_apart(sides[a]->outer, sides[b]->outer);
  });
  for (int k = 1; k < 4 && sides[0]; ++k)
    if (sides[k]) sides[0]->meet(*sides[k], k == 1);
  if (sides[0] && sides[1]) sides[1]->meet(*sides[0], true);
  if (sides[1]) std::ranges::fill(sides[1]->against, "");

  for (int k = 0; k < 2; ++k) {
    if (!sides[k]) continue;
    check_joined(settings, sides[k]->outer, k == 0 ? "fluid" : "solid");
    for (const std::string& name : sides[k]->outer.inner_boundaries())
      if (sections.contains(name))
        settings.refuse(sections.at(name) + "." + name + ".type",
                        fmt::format("this boundary runs through the {}, where it can have no "
                                    "condition. Keep it to the outside.",
                                    k == 0 ? "fluid" : "solid"));
    sides[k]->name_boundaries(settings, sections);
  }
  if (sides[0]) {
    Side<dim>& side = *sides[0];
    check_conditions(settings, side, roles.rigid, sections);
    side.add_boundary(regions.rigid, [&](int face) {
      return has(roles.rigid, side.against[face]) &&
             std::ranges::none_of(side.outer.faces()[face].names,
                                  [&](auto& name) { return sections.contains(name); });
    });
    for (int i = 0; i < settings.count("force"); ++i)
      for (const std::string& name : names_in(settings, fmt::format("force[{}].on", i)))
        if (const std::string surface = "the surface of " + name;
            side.add_boundary(surface, [&](int face) { return side.is_on(face, name); }))
          regions.surfaces[name] = surface;
  }
  regions.fluid = std::move(meshes[0]);
  regions.solid = std::move(meshes[1]);
}

}  // namespace

std::vector<std::string> names_in(const Settings& settings, const std::string& key) {
  const Value& value = settings.value(key);
  Names names;
  for (const Value& item : value.is_list() ? value.list() : Value::List{value})
    if (const std::string name = item.is_text() ? item.text() : fmt::format("{}", item.number());
        !has(names, name))
      names.push_back(name);
  return names;
}

template <int dim>
Regions<dim>::Regions(const Settings& settings, const RegionFile& file) {
  arrange(settings, file, *this);
}

template struct Regions<2>;
template struct Regions<3>;

}  // namespace intima
