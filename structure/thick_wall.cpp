#include "intima/structure/thick_wall.h"

#include "intima/core/error.h"
#include "intima/fem/integrals.h"

namespace intima {
namespace {

std::shared_ptr<Solid<2>> make_solid(const SolidMesh& mesh, const Curve& interface,
                                     const WallSettings& settings) {
  Mesh<2> general = mesh.general();
  general.regions = mesh.layers;
  general.region_of_cell = mesh.layer_of_cell;
  Space<2> space(general,
                 {interface.degree(), interface.degree() + 1, false, SpaceSettings::Cells::all});
  const std::vector<int> wetted = find_nodes(interface, space.nodes);
  const WallMaterial uniform = settings.material(0);
  const auto properties = [&](int layer, const Point& point) -> Solid<2>::Properties {
    const WallMaterial& given = settings.layers.empty() ? uniform : settings.layers[layer];
    return {make_material(settings.solid_law, given.at(point.x())), given.density(point.x())};
  };
  return std::make_shared<Solid<2>>(std::move(space), properties, wetted);
}

}  // namespace

/// The surroundings act on the outside. An end stays in its plane, so that the fluid's does.
ThickWall::ThickWall(const SolidMesh& mesh, int degree, const WallSettings& settings)
    : interface(mesh.interface(degree)), solid(make_solid(mesh, interface, settings)) {
  const auto as_stepped = [&](const SparseMatrix& matrix) {
    return settings.newmark.lumped ? lumped(matrix) : matrix;
  };
  const auto resistance =
      [&](Boundary side, const std::function<double(const WallMaterial&, double)>& coefficient) {
        return as_stepped(solid->boundary_matrix(name_of(side), [&](int layer, const Point& point) {
          return coefficient(settings.material(layer), point.x());
        }));
      };
  const SparseMatrix support =
      resistance(SolidMesh::outside, [](auto& material, double x) { return material.support(x); });
  solid->add_support(support);
  system.mass = as_stepped(solid->mass());
  system.damping =
      resistance(SolidMesh::outside, [](auto& material, double x) { return material.damping(x); });
  system.mobility = Vector::Ones(system.mass.rows());

  for (const Boundary side : {Boundary::inlet, Boundary::outlet}) {
    const WallEnd end = settings.ends[side == Boundary::inlet ? 0 : 1];
    const Point span =
        mesh.vertices[mesh.boundary(side).back()] - mesh.vertices[mesh.boundary(side)[0]];
    if (end != WallEnd::clamped && std::abs(span.x()) > 1e-4 * span.norm())
      throw InputError(
          "a solid's end can slide only if it is square to the axis. Use \"clamped\".");
    for (const int node : boundary_nodes(solid->space(), name_of(side)))
      system.mobility.segment(solid->entry_of(node), end == WallEnd::clamped ? 2 : 1).setZero();
    // The impedance of shear waves.
    if (end == WallEnd::absorbing)
      system.damping += resistance(side, [](auto& material, double x) {
        return std::sqrt(material.density(x) * material.young_modulus(x) /
                         (2 + 2 * material.poisson_ratio(x)));
      });
  }
  if (!mesh.axisymmetric && !(support.sum() > 0) && settings.ends[0] != WallEnd::clamped &&
      settings.ends[1] != WallEnd::clamped)
    throw InputError(
        "nothing holds this wall, since a channel's solid has no hoop stress. Clamp an end, or set "
        "wall.support.");

  const Vector rest = Vector::Zero(system.mass.rows());
  system.stiffness = solid->tangent(rest, rest);
  if (settings.law != WallLaw::linear) system.law = solid;
}

}  // namespace intima
