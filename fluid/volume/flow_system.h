#pragma once

#include "intima/fluid/volume/mesh_part.h"
#include "intima/linalg/graph.h"

namespace intima {

/// The velocity and the pressure at each node.
using NodeValues = Eigen::Matrix4Xd;

/// An open cap, whose pressure P is one more unknown:  P = base + resistance * outflow.
struct Port {
  std::vector<int> nodes;  ///< Those that this rank owns.
  Points fluxes;
  double resistance = 0;
  double base = 0;
};

/// The constants of the equations.
struct FlowTerms {
  double density = 1;
  double viscosity = 1;
  double rate = 0;  ///< du/dt = rate * u - memory.
  /// The weights of a quantity's two latest values in its memory.
  std::array<double, 2> recall = {0, 0};
  double least_frequency = 0;  ///< At which the subscale decays.

  /// The subscale, which is the velocity that the mesh cannot resolve, per residual force and mass.
  double subscale_time(const MeshPart::Element& element, const Point3& velocity) const;
};

/// The equations of one step, on linear elements for both velocity and pressure. They are
/// stabilised by a subscale in each cell that has its own inertia, after Codina, Principe, Guasch
/// and Badia, "Time dependent subscales in the stabilized finite element approximation of
/// incompressible flow problems". So the step's length changes only the error in time.
///
///     F u + G p + fluxes P = right side,    B u + C p = right side
///
/// F is the same number for each component, so two nodes are coupled by eight numbers. Each rank
/// has the rows of its own nodes. A state is the NodeValues of the part, and then the ports' P.
struct FlowSystem {
  /// G and C, and then B and F.
  struct alignas(64) Entry {
    std::array<double, 8> numbers;
  };

  FlowSystem(const MeshPart& part, const FlowTerms& terms);

  /// Convection is by the known `velocity`, less that of the mesh, which is empty if it is fixed.
  /// `memory` may hold a force per mass too.
  void assemble(const NodeValues& velocity, const NodeValues& memory,
                const NodeValues& mesh_velocity = {});
  /// Before assemble(). Linear elements have no viscous force within a cell, and without one the
  /// subscale would be driven by the whole pressure gradient, even in developed flow. So it gets
  /// the mean of the force at the cell's nodes, in this flow. `inner` is 0 on the boundary, where
  /// the force is not known, and 1 elsewhere.
  void take_viscous_force(const NodeValues& velocity, const Vector& inner);
  /// Makes the subscales of this solution the latest.
  void accept(const Vector& state);
  /// Adds  coefficient * (u - target)  to the momentum of an owned node.
  void add_drag(int node, double coefficient, const Point3& target);

  /// The right side less the left, for the owned nodes and then the ports. Where the velocity is
  /// held, that is the force of the fluid on the node.
  Vector residual(const Vector& state) const;
  /// The same for some nodes alone, in rising order.
  NodeValues residual_at(const std::vector<int>& nodes, const Vector& state) const;
  /// The owned rows of the Laplacian with a coefficient in each cell.
  SparseMatrix laplacian(const Vector& coefficients) const;

  Index state_size() const { return 4L * part.size() + std::ssize(ports); }
  Eigen::Map<NodeValues> at_nodes(Vector& state) const { return {state.data(), 4, part.size()}; }
  Eigen::Map<const NodeValues> at_nodes(const Vector& state) const {
    return {state.data(), 4, part.size()};
  }

  const MeshPart& part;
  FlowTerms terms;
  std::vector<Port> ports;
  Graph pattern;
  std::vector<int> diagonal;  ///< The entry of each row that is on it.
  std::vector<Entry> values;  ///< A last one takes what goes to the ghosts' rows.
  NodeValues right_side;
  Vector volumes;  ///< The integral of each owned node's shape function.
  std::vector<std::array<int, 16>> entries_of_cell;
  std::array<NodeValues, 2> subscales;  ///< In each cell: the latest, and the one before.
  // Of the assembled step.
  Vector viscosities;           ///< In each cell; empty where it is that of the terms.
  NodeValues viscous_force;     ///< Per mass, and then `inner`.
  NodeValues carrier;           ///< The velocity that convects, relative to the mesh.
  NodeValues subscale_sources;  ///< In each cell: what the memory adds, and then the time.
};

}  // namespace intima
