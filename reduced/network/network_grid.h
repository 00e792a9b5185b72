#pragma once

#include "intima/reduced/network/network_model.h"

namespace intima {

/// The points of all vessels, one vessel after another.
struct NetworkGrid {
  /// An explicit vessel has its two ends and the centres of its cells; any other, the cells' edges.
  enum class Kind { explicit_cells, implicit_cells, resolved };
  struct Span {
    Kind kind = Kind::implicit_cells;
    int cells = 1;
    int first = 0;
    int last = 0;
    double width = 0;
  };

  Index size() const { return x.size(); }

  std::vector<Span> spans;  ///< By vessel.
  int explicit_points = 0;  ///< They come first.
  std::vector<int> vessels;
  std::vector<Ring> rings;
  Vector x;
  Vector lengths;  ///< Of vessel that each point stands for. 0 in a resolved one.
};

/// Chooses the step and the cells of a network. A vessel is explicit if a wave takes a step or more
/// to cross a cell that resolves its shape; so a short or stiff one sets the step for no other.
class Resolution {
 public:
  /// The model must outlive it. A `cell_size` of 0 leaves that to the step.
  Resolution(const NetworkModel& model, double cell_size);

  /// How many times faster than at rest the waves run under this pressure, at most.
  double speeding(double pressure) const;
  /// The longest step that suits the cells, and is no longer than `accurate`.
  double step(double accurate, double headroom) const;
  /// `headroom` is the speed of waves that the cells allow, over that at rest. A steady network has
  /// a step of 0.
  std::vector<NetworkGrid::Span> spans(double step, double headroom) const;

 private:
  struct MeshSummary {
    Ring fastest;
    double speed = 0;
    double travel = 0;  ///< The time that a wave takes.
    double change = 0;  ///< How much its shape asks for cells: about that of log(radius).
    double friction = 0;
    bool damped = false;
  };

  MeshSummary survey(const NetworkVessel& vessel, int samples) const;
  /// How many the case asks for, or 0.
  double given_cells(const NetworkVessel& vessel) const;

  const NetworkModel& model_;
  double cell_size_;
  std::vector<MeshSummary> surveys_;
  double length_ = 0;
  double travel_ = 0;
};

NetworkGrid make_grid(const NetworkModel& model, std::vector<NetworkGrid::Span> spans);

/// All that a network needs to take a step, at each point of its grid.
struct NetworkState {
  struct Level {
    Vector displacement;
    Vector flow;
    Vector pressure;
  };

  Level now;
  Level before;  ///< A step ago. Of an explicit cell, only the displacement.
  Vector area;
  Vector friction;
  Matrix lags;       ///< Of Womersley's friction: a column for each of its rates.
  Matrix outlets;    ///< EndLaw::past(), a column each.
  Matrix terminals;  ///< The inflow and the pressure at each inlet, outlet and port.
  Vector port_sources;
  int substeps = 1;
};

}  // namespace intima
