#include "intima/structure/membrane.h"

#include <algorithm>

#include "intima/structure/hoop_law.h"

namespace intima {

/// The axes of each node, and those along which it may move.
struct Membrane::Holding {
  SparseMatrix axes;
  Vector mobility;
};

namespace {

using Eigen::Matrix3d;

constexpr double shear_correction = 5.0 / 6;

void add_block(int row, int column, const Matrix3d& block, Triplets& entries) {
  for (int a = 0; a < 3; ++a)
    for (int b = 0; b < 3; ++b)
      if (block(a, b) != 0) entries.emplace_back(3 * row + a, 3 * column + b, block(a, b));
}

/// Whether the whole wall could slide in some direction. Transverse shear resists every rotation.
bool slides_freely(const MembraneSettings& settings) {
  Matrix3d held = Matrix3d::Zero();
  for (const auto& [cap, clamped] : settings.ends) {
    if (clamped) return false;
    held += cap->normal() * cap->normal().transpose();
  }
  const bool supported = std::any_of(
      settings.materials.begin(), settings.materials.end(),
      [](const auto& material) { return material.support > 0 || material.tethering > 0; });
  return !supported && held.determinant() < 1e-2 * std::pow(held.trace() / 3, 3);
}

Membrane::Holding holding_of(const MembraneSettings& settings, const Surface& surface) {
  std::vector<Matrix3d> axes(surface.size(), Matrix3d::Identity());
  Points mobility = Points::Constant(3, surface.size(), settings.materials.empty() ? 0 : 1);
  bool anchors = slides_freely(settings);
  for (const auto& [cap, clamped] : settings.ends) {
    const Point3 centre = cap->centre();
    for (Index i = 0; i < cap->size(); ++i) {
      const int node = surface.find(cap->nodes[i]);
      if (node < 0) continue;
      if (clamped || mobility(0, node) == 0) {
        mobility.col(node).setZero();
        continue;
      }
      // Across the cap as its own elements see it, so that sliding carries nothing through it.
      const Point3 across = cap->fluxes.col(i).normalized();
      const Point3 round = across.cross(cap->points.col(i) - centre).normalized();
      axes[node] << across, round, across.cross(round);
      mobility(0, node) = 0;
      // A rim that only moves to and from its centre keeps the wall in place.
      if (anchors) mobility(1, node) = 0;
    }
    anchors = false;
  }
  Triplets entries;
  for (int node = 0; node < surface.size(); ++node) add_block(node, node, axes[node], entries);
  return {sparse_matrix(mobility.size(), mobility.size(), entries), mobility.reshaped()};
}

/// The law's argument is each triangle's relative change of area, which in a long tube is eta / R.
std::shared_ptr<const ElasticLaw> membrane_law(const MembraneSettings& settings,
                                               const Surface& surface, const SparseMatrix& axes,
                                               const SparseMatrix& rest) {
  if (settings.law == WallLaw::linear) return nullptr;
  Triplets strains;
  Vector springs(surface.triangles.size());
  for (Index t = 0; const Triangle& corners : surface.triangles) {
    const MembraneSettings::Material& material = settings.materials[t];
    const Matrix3d slopes = material.stiffness_index * surface.gradients(corners);
    for (int k = 0; k < 9; ++k) strains.emplace_back(t, 3 * corners[k / 3] + k % 3, slopes(k));
    springs[t++] = surface.area_vector(corners).norm() * material.plane_stiffness() /
                   std::pow(material.stiffness_index, 2);
  }
  return make_hoop_law(settings.law, rest,
                       sparse_matrix(springs.size(), axes.rows(), strains) * axes, springs);
}

NewmarkWall::Parts membrane_parts(const MembraneSettings& settings, const Surface& surface,
                                  const Membrane::Holding& holding) {
  const Index size = 3 * surface.size();
  const SparseMatrix none(size, size);
  if (settings.materials.empty())
    return {{diagonal_matrix(Vector::Ones(size)), none, none, holding.mobility}, none, none};
  // `block` gives the part between two corners of a triangle, per area.
  const auto assemble = [&](const auto& block) -> SparseMatrix {
    Triplets entries;
    for (std::size_t t = 0; t < surface.triangles.size(); ++t) {
      const Triangle& corners = surface.triangles[t];
      const double area = surface.area_vector(corners).norm();
      for (int i = 0; i < 3; ++i)
        for (int j = 0; j < 3; ++j)
          add_block(corners[i], corners[j], area * block(settings.materials[t], corners, i, j),
                    entries);
    }
    return SparseMatrix(holding.axes.transpose()) * sparse_matrix(size, size, entries) *
           holding.axes;
  };
  using Material = MembraneSettings::Material;
  const auto pointwise = [&](double Material::*property) {
    return assemble([&](const Material& material, const Triangle&, int i, int j) -> Matrix3d {
      const double share = settings.newmark.lumped ? (i == j ? 4 : 0) : (i == j ? 2 : 1);
      return material.*property * share / 12 * Matrix3d::Identity();
    });
  };
  const SparseMatrix elastic =
      assemble([&](const Material& material, const Triangle& corners, int i, int j) -> Matrix3d {
        const Matrix3d slopes = surface.gradients(corners);
        const Point3 normal = surface.area_vector(corners).normalized();
        const Matrix3d outer = slopes.col(i) * slopes.col(j).transpose();
        const double nu = material.poisson_ratio;
        const Matrix3d along =
            Matrix3d::Identity() - (1 - shear_correction) * normal * normal.transpose();
        return material.stiffness / (2 * (1 + nu)) *
               (2 * nu / (1 - nu) * outer + outer.transpose() + outer.trace() * along);
      });
  const SparseMatrix hoop =
      assemble([&](const Material& material, const Triangle& corners, int i, int j) -> Matrix3d {
        const double share = i == j ? 1.0 / 3 : 0;
        return share * material.hoop(settings.radii[corners[i]]) * Matrix3d::Identity();
      });
  // Tethering acts at the nodes and along the wall, so a tube's pulse does not feel it.
  const auto along_wall = [&](const auto& coefficient) {
    return assemble(
        [&](const Material& material, const Triangle& corners, int i, int j) -> Matrix3d {
          if (i != j || material.tethering == 0) return Matrix3d::Zero();
          const Point3 normal = surface.fluxes.col(corners[i]).normalized();
          const double radius = settings.radii[corners[i]];
          const double spring = material.tethering * material.plane_stiffness() / (radius * radius);
          return coefficient(spring, material, radius) / 3 *
                 (Matrix3d::Identity() - normal * normal.transpose());
        });
  };
  const SparseMatrix springs =
      along_wall([](double spring, const Material&, double) { return spring; });
  // The dashpot damps a tube's sway critically. That moves the whole wall and the fluid inside it,
  // and stretches the springs by half in the mean.
  const SparseMatrix dashpots =
      along_wall([&](double spring, const Material& material, double radius) {
        return 2 * std::sqrt(spring * (settings.fluid_density * radius + 2 * material.mass));
      });
  const SparseMatrix damping = pointwise(&Material::damping) + dashpots;
  const SparseMatrix stiffness = elastic + pointwise(&Material::support) + springs;
  return {{pointwise(&Material::mass), damping, stiffness, holding.mobility, 3,
           membrane_law(settings, surface, holding.axes, stiffness)},
          damping,
          hoop + springs};
}

}  // namespace

Membrane::Membrane(const MembraneSettings& settings, const Surface& surface, double step)
    : Membrane(settings, surface, step, holding_of(settings, surface)) {}

Membrane::Membrane(const MembraneSettings& settings, const Surface& surface, double step,
                   const Holding& holding)
    : NewmarkWall(membrane_parts(settings, surface, holding), settings.newmark, step),
      surface_(surface),
      axes_(holding.axes) {}

SparseMatrix Membrane::interface_mass() const {
  return SparseMatrix(axes_.transpose()) *
         interface_layout().for_each_component(surface_.mass_matrix()) * axes_;
}

}  // namespace intima
