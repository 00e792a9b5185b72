#pragma once

#include "intima/fluid/volume/volume_boundary.h"
#include "intima/fluid/volume/wall_rows.h"
#include "intima/linalg/cholesky.h"

namespace intima {

/// Spreads the wall's displacement over the caps and the inner nodes. Each node first takes the
/// mean of its neighbours that are nearer to the boundary. A fixed number of Chebyshev iterations
/// then brings that near a diffusion in which small cells are stiffer. So thin layers move with the
/// wall, and the large cells take up the strain.
///
/// The map is linear, has no memory, and is the same under any partition. The mesh therefore moves
/// as smoothly in time as the wall does, and returns with it.
class MeshMotion {
 public:
  /// The system must be at rest. Its part and the boundary must outlive this.
  MeshMotion(const FlowSystem& system, const VolumeBoundary& boundary);

  /// The displacement of a cap's nodes: harmonic in the cap, so it stays as flat as its rim.
  Points on_cap(std::size_t cap, const Points& wall) const;
  /// That of the part's nodes, with a fourth row of zeros.
  NodeValues operator()(const Points& wall) const;

 private:
  struct CapMotion {
    SurfaceInPart here;
    SparseMatrix from_wall;  ///< To the nodes of the rim.
    SparseMatrix load;       ///< From those to the right side.
    Cholesky factors;
  };

  void add_cap(const Surface& cap, const Surface& wall);
  Vector find_depths(const Graph& pattern) const;
  void find_means(const Graph& pattern, const Vector& depths);
  void find_diffusion(const FlowSystem& system, const Vector& depths);

  const MeshPart& part_;
  SurfaceInPart wall_;
  std::vector<CapMotion> caps_;
  std::vector<std::vector<int>> layers_;  ///< The owned nodes at each depth, from 1.
  // A row for each owned node, which is empty on the boundary.
  SparseMatrix means_;
  SparseMatrix diffusion_;  ///< Scaled to eigenvalues from 0 to 1.
};

}  // namespace intima
