#pragma once

#include <map>

#include "intima/waves/meshes/wave_mesh.h"

namespace intima {

/// Puts a medium's section together from blocks of cells, and joins the vertices that coincide.
class SectionBuilder {
 public:
  /// `extent` is the size of the whole geometry.
  explicit SectionBuilder(double extent) : tolerance_(1e-8 * extent) {}

  /// Cuts the image of the unit square into equal parts. Cells that are not `curved` are bilinear.
  void add_block(const WaveMesh::Map& map, int along, int across, bool curved);
  /// The rectangles between all these coordinates, which increase.
  void add_grid(const std::vector<double>& x, const std::vector<double>& y);
  /// Continues the medium beyond each absorbing side of the box, by the given distances from it.
  /// Where given, `absorbs` picks among the edges on such a side.
  void add_layers(const WaveBox& box, const std::array<std::vector<double>, 2>& distances,
                  const std::function<bool(const Arc&)>& absorbs = {});

  WaveMesh mesh;

 private:
  int vertex_at(const Point& point);

  double tolerance_;
  std::map<std::array<long, 2>, int> vertices_;
};

/// The ends of `count` equal cells.
std::vector<double> equal_cuts(double from, double to, int count);
/// The number of cells of at most `size` that fill `length`.
int cells_to_fill(double length, double size);

}  // namespace intima
