#include "intima/structure/body/body_conditions.h"

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/linalg/graph.h"

namespace intima {

template <int dim>
BodyConditions<dim>::BodyConditions(const Solid<dim>& solid, const BodyCase& description)
    : space_(solid.space()),
      freedoms_(space_),
      displaced_(space_),
      weight_(Vector::Zero(space_.size())) {
  using enum BoundarySettings::Type;
  std::vector<std::string> rollers;
  for (const BoundarySettings& boundary : description.boundaries) {
    if (boundary.type == held) {
      displaced_.add(boundary, freedoms_);
    } else if (boundary.type == sliding) {
      rollers.push_back(boundary.name);
    } else {
      for (BoundaryPoint<dim>& at : boundary_quadrature(space_, boundary.name)) {
        const bool follows = boundary.type == pressure && solid.is_large(at.cell);
        (follows ? pressed_ : dead_).push_back({std::move(at), &boundary});
      }
    }
  }
  freedoms_.hold_normals(rollers);
  std::ranges::stable_sort(pressed_, {}, &Loaded::cell);

  for (int cell = 0; cell < space_.n_cells(); ++cell) {
    const Point3& gravity = description.regions[space_.regions[cell]].gravity;
    if (gravity.isZero(0)) continue;
    const Vector masses = solid.cell_mass(cell).rowwise().sum();
    for (int d = 0; d < dim; ++d)
      weight_(space_.nodes.of_cell.col(cell).array() + d * space_.nodes.size()) +=
          gravity[d] * masses;
  }
}

template <int dim>
Vector BodyConditions<dim>::prescribed(double time) const {
  Vector values = Vector::Zero(space_.size());
  displaced_.set(time, values);
  return values;
}

template <int dim>
Vector BodyConditions<dim>::dead_loads(double time) const {
  Vector loads = weight_;
  for (const Loaded& at : dead_) {
    const Point3 value = at.settings->value(in_space(at.point), time);
    const bool presses = at.settings->type == BoundarySettings::Type::pressure;
    at.add_force(space_,
                 at.weight * (presses ? PointIn<dim>(-value[0] * at.normal) : value.head<dim>()),
                 loads);
  }
  return loads;
}

template <int dim>
Vector BodyConditions<dim>::pressures(double time) const {
  return Vector::NullaryExpr(std::ssize(pressed_), [&](Index k) {
    return pressed_[k].settings->value(in_space(pressed_[k].point), time)[0];
  });
}

template <int dim>
void BodyConditions<dim>::add_pressures(const Vector& pressures, const Vector& displacement,
                                        Vector& forces) const {
  for (Index k = 0; const Loaded& at : pressed_)
    at.add_force(space_, -pressures[k++] * at.area_after(space_, displacement), forces);
}

/// A change dF changes the area a by  tr(dF / F) a - (dF / F)^T a.
template <int dim>
void BodyConditions<dim>::add_pressures(const Vector& pressures, const Vector& displacement,
                                        int cell, Matrix& local) const {
  for (auto next = std::ranges::lower_bound(pressed_, cell, {}, &Loaded::cell);
       next != pressed_.end() && next->cell == cell; ++next) {
    const Loaded& at = *next;
    const Eigen::Matrix3d inverse =
        (Eigen::Matrix3d::Identity() + at.gradient_of(space_, displacement)).inverse();
    const PointIn<dim> force =
        pressures[&at - pressed_.data()] * at.area_after(space_, displacement);
    const Index n = at.values.size();
    for (Index j = 0; j < n; ++j) {
      const PointIn<dim> slope =
          inverse.topLeftCorner<dim, dim>().transpose() * PointIn<dim>(at.slopes.row(j));
      Eigen::Matrix<double, dim, dim> change =
          force * slope.transpose() - slope * force.transpose();
      if (space_.axisymmetric && at.point.y() > 0)
        change.col(1) += at.values[j] * inverse(2, 2) / at.point.y() * force;
      for (int b = 0; b < dim; ++b)
        for (int a = 0; a < dim; ++a)
          local.col(b * n + j).segment(a * n, n) += change(a, b) * at.values;
    }
  }
}

template <int dim>
void check_held(const Mesh<dim>& mesh, const Space<dim>& space, const Freedoms<dim>& freedoms,
                const BodyCase& description) {
  std::vector<std::span<const int>> corners(mesh.cells.cols());
  for (Index cell = 0; cell < mesh.cells.cols(); ++cell)
    corners[cell] = {&mesh.cells(0, cell), static_cast<std::size_t>(mesh.cells.rows())};
  const std::vector<int> piece_of = pieces_of(Graph::joining(mesh.vertices.cols(), corners));
  const int count = *std::ranges::max_element(piece_of) + 1;
  std::vector<Eigen::AlignedBox3d> boxes(count);
  std::vector<int> regions(count);
  for (Index k = 0; k < mesh.cells.size(); ++k) {
    const int piece = piece_of[mesh.cells(k)];
    boxes[piece].extend(in_space(mesh.vertices.col(mesh.cells(k))));
    regions[piece] = mesh.region_of_cell.empty() ? 0 : mesh.region_of_cell[k / mesh.cells.rows()];
  }

  // How much the conditions resist each shift and each turn.
  Matrix resistances = Matrix::Zero(6, 6 * count);
  for (Index k = 0; k < space.nodes.of_cell.size(); ++k) {
    const int node = space.nodes.of_cell(k);
    if (freedoms.allowed(node).isIdentity(0)) continue;
    const int piece = piece_of[space.vertices(0, k / space.nodes.of_cell.rows())];
    const Point3 arm = (in_space(space.nodes.points[node]) - boxes[piece].center()) /
                       boxes[piece].diagonal().norm();
    Eigen::Matrix<double, 3, 6> motions;
    motions << Eigen::Matrix3d::Identity(), Eigen::Matrix3d::Identity().colwise().cross(arm);
    const Eigen::Matrix<double, dim, 6> held =
        motions.topRows<dim>() - freedoms.allowed(node) * motions.topRows<dim>();
    resistances.middleCols<6>(6 * piece) += held.transpose().lazyProduct(held);
  }
  ranks::sum(resistances.data(), resistances.size());

  const std::vector<int> modes = space.axisymmetric ? std::vector{0}
                                 : dim == 2         ? std::vector{0, 1, 5}
                                                    : std::vector{0, 1, 2, 3, 4, 5};
  for (int piece = 0; piece < count; ++piece) {
    const Matrix own = resistances.middleCols<6>(6 * piece)(modes, modes);
    const Eigen::SelfAdjointEigenSolver<Matrix> spectrum(own);
    const bool loose = own.isZero(0);
    if (description.step > 0
            ? !loose || space.axisymmetric || description.regions[regions[piece]].may_float
            : spectrum.eigenvalues()[0] > 1e-10 * own.trace())
      continue;
    Vector mode = Vector::Zero(6);
    mode(modes) = spectrum.eigenvectors().col(0);
    const std::string motion =
        mode.tail<3>().norm() > 1e-3
            ? "turn" + (dim == 3 ? " about " + place_text(mode.tail<3>().normalized()) : "")
            : "slide along " + place_text(mode.head<dim>().normalized());
    throw InputError(fmt::format(
        "{} the solid {}, round {}{}. Give one of its boundaries a table with type = \"clamped\", "
        "or enough of them \"roller\".{}",
        loose ? "nothing holds" : "too little holds", in_quotes(mesh.regions.at(regions[piece])),
        place_text(boxes[piece].center().head<dim>()), loose ? "" : ": it is free to " + motion,
        description.step > 0 ? " If it is meant to drift, give it floating = true." : ""));
  }
}

template class BodyConditions<2>;
template class BodyConditions<3>;
template void check_held(const Mesh<2>&, const Space<2>&, const Freedoms<2>&, const BodyCase&);
template void check_held(const Mesh<3>&, const Space<3>&, const Freedoms<3>&, const BodyCase&);

}  // namespace intima
