#include "intima/meshes/mesher/limbs/sweep.h"

#include <numbers>

#include "intima/core/error.h"

namespace intima {
namespace {

/// A cross-section's nodes, each by its place in the fan from the centre to the rim.
class Sweep {
 public:
  /// The rim's nodes may come in any order.
  Sweep(const Eigen::Matrix2Xd& points, std::vector<Triangle> triangles, std::vector<int> rim)
      : triangles_(std::move(triangles)), rim_(std::move(rim)), weights_(2, points.cols()) {
    std::ranges::sort(rim_, {}, [&](int node) { return angle_of(points.col(node)); });
    for (const int node : rim_) angles_.push_back(angle_of(points.col(node)));
    for (Index node = 0; node < points.cols(); ++node) {
      const std::size_t after =
          std::ranges::upper_bound(angles_, angle_of(points.col(node))) - angles_.begin();
      const std::size_t i = sectors_.emplace_back((after + rim_.size() - 1) % rim_.size());
      Eigen::Matrix2d sides;
      sides << points.col(rim_[i]), points.col(rim_[next(i)]);
      weights_.col(node) = sides.inverse() * points.col(node);
    }
    for (Triangle& at : triangles_)
      if (cross(points.col(at[1]) - points.col(at[0]), points.col(at[2]) - points.col(at[0])) < 0)
        std::swap(at[1], at[2]);
  }

  const std::vector<int>& rim() const { return rim_; }

  /// Adds the nodes, and returns their numbers.
  std::vector<int> add_slice(const TubeSection& section, std::vector<Point3>& points,
                             int first) const {
    const Eigen::Matrix2Xd ring = ring_in(section);
    std::vector<int> slice;
    for (Index node = 0; const std::size_t i : sectors_) {
      slice.push_back(first + static_cast<int>(points.size()));
      points.push_back(section.place(weights_(0, node) * ring.col(static_cast<Index>(i)) +
                                     weights_(1, node) * ring.col(static_cast<Index>(next(i)))));
      ++node;
    }
    return slice;
  }

  /// `to` lies ahead of `from`, along the tangent.
  void connect(const std::vector<int>& from, const std::vector<int>& to, VolumeMesh& mesh,
               std::vector<Triangle>& wall) const {
    for (const Triangle& at : triangles_)
      for (const Tetrahedron& cell : prism_cells(at, from, to)) mesh.cells.push_back(cell);
    for (std::size_t i = 0; i < rim_.size(); ++i)
      for (const Triangle& at : prism_side(rim_[i], rim_[next(i)], from, to)) wall.push_back(at);
  }

  std::vector<Triangle> face_of(const std::vector<int>& slice) const {
    std::vector<Triangle> face;
    face.reserve(triangles_.size());
    for (const auto& [a, b, c] : triangles_) face.push_back({slice[a], slice[b], slice[c]});
    return face;
  }

 private:
  std::size_t next(std::size_t i) const { return (i + 1) % rim_.size(); }

  /// Each node of the rim stands for the sector round it, whatever facets that has.
  Eigen::Matrix2Xd ring_in(const TubeSection& section) const {
    constexpr double turn = 2 * std::numbers::pi;
    const Index count = std::ssize(angles_);
    Eigen::Matrix2Xd ring(2, count);
    for (Index i = 0; i < count; ++i) {
      const double from = (angles_[i] + (i > 0 ? angles_[i - 1] : angles_.back() - turn)) / 2;
      const double to = (angles_[i] + (i + 1 < count ? angles_[i + 1] : angles_[0] + turn)) / 2;
      ring.col(i) = std::sqrt(2 * section.area(from, to) / (to - from)) *
                    Eigen::Vector2d(std::cos(angles_[i]), std::sin(angles_[i]));
    }
    double area = 0;
    for (Index i = 0; i < count; ++i) area += cross(ring.col(i), ring.col((i + 1) % count)) / 2;
    return std::sqrt(section.area() / area) * ring;
  }

  std::vector<Triangle> triangles_;  ///< Anticlockwise.
  std::vector<int> rim_;             ///< The same.
  std::vector<double> angles_;
  std::vector<std::size_t> sectors_;
  Eigen::Matrix2Xd weights_;
};

void add_points(const std::vector<Point3>& points, VolumeMesh& mesh) {
  Index node = mesh.points.cols();
  mesh.points.conservativeResize(3, node + std::ssize(points));
  for (const Point3& point : points) mesh.points.col(node++) = point;
}

}  // namespace

void sweep_from_cut(const Limb& limb, const std::vector<int>& rim, VolumeMesh& mesh,
                    std::vector<Triangle>& wall) {
  const Surface base(mesh.points, mesh.faces[limb.cap].triangles);
  Eigen::Matrix2Xd flat(2, base.size());
  for (Index node = 0; node < base.size(); ++node)
    flat.col(node) = limb.sections.back().flat(base.points.col(node));
  std::vector<int> own_rim;
  own_rim.reserve(rim.size());
  for (const int node : rim) own_rim.push_back(base.find(node));
  const Sweep sweep(flat, base.triangles, own_rim);
  std::rotate(own_rim.begin(), std::ranges::find(own_rim, sweep.rim()[0]), own_rim.end());
  if (own_rim != sweep.rim()) throw InputError("a limb's rim is folded.");
  std::vector<Point3> points;
  std::vector<int> ahead = base.nodes;
  for (auto section = limb.sections.rbegin() + 1; section != limb.sections.rend(); ++section) {
    std::vector<int> slice =
        sweep.add_slice(*section, points, static_cast<int>(mesh.points.cols()));
    sweep.connect(slice, ahead, mesh, wall);
    ahead = std::move(slice);
  }
  mesh.faces[limb.cap].triangles = sweep.face_of(ahead);
  add_points(points, mesh);
}

void sweep_disc(const Limb& limb, const Disc& disc, VolumeMesh& mesh, std::vector<Triangle>& wall) {
  std::vector<int> rim = disc.rim;
  for (const int node : disc.rim)
    if (disc.mirror[node] != node) rim.push_back(disc.mirror[node]);
  const Sweep sweep(Eigen::Matrix2Xd::Map(disc.points[0].data(), 2, std::ssize(disc.points)),
                    disc.triangles, rim);
  std::vector<Point3> points;
  std::vector<int> behind;
  for (const TubeSection& section : limb.sections) {
    std::vector<int> slice = sweep.add_slice(section, points, 0);
    if (behind.empty())
      mesh.faces[0].triangles = sweep.face_of(slice);
    else
      sweep.connect(behind, slice, mesh, wall);
    behind = std::move(slice);
  }
  mesh.faces[1].triangles = sweep.face_of(behind);
  add_points(points, mesh);
}

}  // namespace intima
