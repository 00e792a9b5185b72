#include "intima/meshes/surfaces/ends/openings.h"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/surfaces/ends/lids.h"
#include "intima/meshes/surfaces/repair.h"
#include "intima/meshes/volumes/faces.h"

namespace intima {
namespace {

class Opener {
 public:
  Opener(VolumeFile& read, const EndChoices& choices)
      : read_(read),
        choices_(choices),
        faces_(read.mesh.faces),
        shell_(repair_surface(read, face_of_)),
        group_(shell_.size()),
        finish_(finish_of(shell_)) {}

  OpenWall open() {
    if (faces_.size() == 1) faces_[0] = {};  // One name for all tells nothing.
    take_off_tagged_caps();
    take_off_flat_ends([](const std::string& name) { return name.empty(); });
    std::vector<Shell::Patch> pieces = shell_.patches(group_);
    if (pieces.empty())
      throw InputError(read_.file + ": it is flat. Export the whole surface of the lumen.");
    if (faces_.size() > 1 && shell_.loops(pieces[0].triangles).size() < 2) {
      take_off_flat_ends([](const std::string&) { return true; });
      pieces = shell_.patches(group_);
    }
    if (pieces.empty())
      refuse_at(read_.file, shell_.middle(0),
                "every face is flat, so none is wall. Give those of the wall names with \"wall\" "
                "in them.");
    drop_loose(pieces);
    std::vector<int> wall = inner_side(std::move(pieces[0].triangles));
    while (part_pinches(wall)) wall = largest_of(wall);
    return gather(wall);
  }

 private:
  using Cap = VesselSurface::Cap;
  // Of the triangles that are not the wall's.
  static constexpr int in_a_lid = -1;
  static constexpr int dropped = -2;

  Point3 centre_of(const Shell::Patch& patch) const {
    Point3 centre = Point3::Zero();
    for (const int t : patch.triangles)
      centre += shell_.area_vector(t).norm() / patch.area * shell_.middle(t);
    return centre;
  }

  void take_off(const Shell::Patch& patch) {
    for (const int t : patch.triangles) group_[t] = in_a_lid;
    lids_.push_back(patch);
  }

  void take_off_tagged_caps() {
    std::vector<int> groups = face_of_;
    for (int& face : groups)
      if (faces_[face].name.empty() || is_called_wall(faces_[face].name)) face = -1;
    const std::vector<Shell::Patch> patches = shell_.patches(groups);
    std::set<int> walls;
    for (const Shell::Patch& patch : patches)
      if (const int face = face_of_[patch.triangles[0]];
          !is_lid(shell_, patch, is_called_end(faces_[face].name)))
        walls.insert(face);
    for (const Shell::Patch& patch : patches)
      if (!walls.contains(face_of_[patch.triangles[0]])) take_off(patch);
  }

  void take_off_flat_ends(const std::function<bool(const std::string&)>& among) {
    rings_.clear();
    std::vector<int> groups = group_;
    for (int t = 0; t < shell_.size(); ++t)
      if (groups[t] >= 0 && !among(faces_[face_of_[t]].name)) groups[t] = -1;
    double area = 0;
    for (int t = 0; t < shell_.size(); ++t) area += shell_.area_vector(t).norm();
    std::optional<SlicedWall> whole;
    const auto is_end = [&](const Shell::Patch& patch) {
      for (const Point3& place : choices_.open)
        if ((place - centre_of(patch)).squaredNorm() < patch.area / 4) return true;
      if (!whole) whole.emplace(shell_.points, shell_.triangles);
      return ends_a_tube(*whole, patch, finish_);
    };
    flats_.clear();
    for (const Shell::Patch& patch : shell_.take_flat_ends(groups)) {
      if (patch.triangles.size() < 12 && patch.area < 1e-4 * area) continue;  // A wrinkle.
      if (!is_lid(shell_, patch)) {
        if (shell_.loops(patch.triangles).size() == 2) rings_.push_back(patch);
      } else if (is_end(patch)) {
        for (const int t : patch.triangles) face_of_[t] = -1;
        take_off(patch);
      } else {
        flats_.push_back(centre_of(patch));
      }
    }
    // Voxels that lie along the vessel make few furrows.
    if (flats_.size() > 3 && finish_ == VesselSurface::Finish::smooth)
      finish_ = VesselSurface::Finish::rough;
  }

  void drop_loose(const std::vector<Shell::Patch>& pieces) {
    std::vector<int> loose;
    for (std::size_t i = 1; i < pieces.size(); ++i) {
      const int first = pieces[i].triangles[0];
      if (pieces[i].area > 0.01 * pieces[0].area && !choices_.largest_piece)
        refuse_at(
            read_.file, shell_.middle(first),
            fmt::format("a piece of {} triangles shares no edge with the largest. To leave it "
                        "out, set geometry.largest_piece = true; or, where they touch, merge "
                        "their points.",
                        pieces[i].triangles.size()));
      // A sliver in a cap is part of that.
      if (pieces[i].area > 1e-9 * pieces[0].area) loose.push_back(first);
    }
    if (!loose.empty())
      read_.warnings.push_back(fmt::format("{} loose pieces are unused. The largest is at {}.",
                                           loose.size(), point_text(shell_.middle(loose[0]))));
  }

  /// A wall that is drawn as a solid has two sides, which meet in a flat ring at each end.
  std::vector<int> inner_side(std::vector<int> wall) {
    if (rings_.size() < 2 || !shell_.loops(wall).empty()) return wall;
    std::vector<int> groups(shell_.size(), -1);
    for (const int t : wall) groups[t] = 0;
    for (const Shell::Patch& ring : rings_)
      for (const int t : ring.triangles) groups[t] = -1;
    const std::vector<Shell::Patch> sides = shell_.patches(groups);
    if (sides.size() != 2) return wall;
    std::array<double, 2> openings{};
    for (int side = 0; side < 2; ++side) {
      const std::vector<std::vector<int>> loops = shell_.loops(sides[side].triangles);
      if (loops.size() != rings_.size()) return wall;
      for (const std::vector<int>& loop : loops) openings[side] += cap_of(shell_, loop).area;
    }
    const int inner = openings[0] < openings[1] ? 0 : 1;
    for (const int t : sides[1 - inner].triangles) group_[t] = dropped;
    for (const Shell::Patch& ring : rings_)
      for (const int t : ring.triangles) group_[t] = dropped;
    read_.warnings.emplace_back(
        "it is a hollow wall with two sides. The inner one is taken as the lumen's surface, and "
        "the outer one is unused.");
    return sides[inner].triangles;
  }

  /// The triangles at a point must form one fan. Where they do not, they go, and leave a pinhole.
  bool part_pinches(const std::vector<int>& wall) {
    std::vector<int> fans(shell_.points.cols());
    std::vector<bool> seen(shell_.edges());
    const auto across = [&](int edge) {
      return shell_.opposite[edge] >= 0 && group_[shell_.opposite[edge] / 3] >= 0
                 ? shell_.opposite[edge]
                 : -1;
    };
    for (const bool open_fans : {true, false}) {
      for (const int t : wall) {
        for (int first = 3 * t; first < 3 * t + 3; ++first) {
          if (seen[first] || (open_fans && across(first) >= 0)) continue;
          ++fans[shell_.from(first)];
          for (int edge = first; edge >= 0 && !seen[edge];
               edge = across(Shell::next(Shell::next(edge))))
            seen[edge] = true;
        }
      }
    }
    bool found = false;
    for (const int t : wall) {
      if (std::ranges::none_of(shell_.triangles[t], [&](int node) { return fans[node] > 1; }))
        continue;
      group_[t] = dropped;
      found = true;
    }
    return found;
  }

  /// Drops the crumbs that parting the pinches has left.
  std::vector<int> largest_of(const std::vector<int>& wall) {
    std::vector<int> groups(shell_.size(), -1);
    for (const int t : wall) groups[t] = std::exchange(group_[t], dropped);
    std::vector<Shell::Patch> pieces = shell_.patches(groups);
    if (pieces.empty() || (pieces.size() > 1 && pieces[1].area > 0.01 * pieces[0].area))
      refuse_at(read_.file, shell_.middle(pieces.empty() ? wall[0] : pieces[1].triangles[0]),
                "the wall hangs together by little more than points. Fill its holes.");
    for (const int t : pieces[0].triangles) group_[t] = 0;
    return std::move(pieces[0].triangles);
  }

  /// A triangle of the cap that was on the loop, even if that had points of its own; or -1.
  int lid_on(const std::vector<int>& loop, const Cap& cap) const {
    for (const int edge : loop)
      if (const int other = shell_.opposite[edge]; other >= 0 && group_[other / 3] == in_a_lid)
        return other / 3;
    for (const Shell::Patch& lid : lids_)
      if ((centre_of(lid) - cap.centre).norm() < cap.radius() / 3) return lid.triangles[0];
    return -1;
  }

  OpenWall gather(const std::vector<int>& wall) {
    OpenWall found{{{}, {}, finish_}};
    if (finish_ == VesselSurface::Finish::smooth) found.flats = flats_;
    std::set<int> used;
    for (const std::vector<int>& loop : shell_.loops(wall)) {
      Cap& cap = found.surface.caps.emplace_back(cap_of(shell_, loop));
      const int lid = lid_on(loop, cap);
      found.had_lids.push_back(lid >= 0);
      if (lid < 0 || face_of_[lid] < 0) continue;
      used.insert(face_of_[lid]);
      cap.name = faces_[face_of_[lid]].name;
      cap.number = faces_[face_of_[lid]].number;
    }
    for (const Shell::Patch& lid : lids_)
      if (const int face = face_of_[lid.triangles[0]]; face >= 0 && used.insert(face).second)
        read_.warnings.push_back(fmt::format(
            "the face {} closes no end of the wall, and is unused.", in_quotes(faces_[face].name)));
    for (const int t : wall) faces_[face_of_[t]].triangles.push_back(shell_.triangles[t]);
    found.surface.walls = std::move(read_);
    VolumeMesh& mesh = found.surface.walls.mesh;
    if (found.surface.volume() < 0) {
      for (VolumeMesh::Face& face : mesh.faces)
        for (Triangle& triangle : face.triangles) std::swap(triangle[1], triangle[2]);
      for (Cap& cap : found.surface.caps) {
        std::reverse(cap.rim.begin(), cap.rim.end());
        cap.axis = cap.normal *= -1;
      }
    }
    std::erase_if(mesh.faces, [](const auto& face) { return face.triangles.empty(); });
    for (VolumeMesh::Face& face : mesh.faces)
      if (face.name.empty()) face.name = unused_name("wall", mesh.faces);
    std::sort(mesh.faces.begin(), mesh.faces.end(), [](const auto& a, const auto& b) {
      return std::tie(a.number, a.name) < std::tie(b.number, b.name);
    });
    return found;
  }

  VolumeFile& read_;
  const EndChoices& choices_;
  std::vector<VolumeMesh::Face>& faces_;
  std::vector<int> face_of_;  ///< For each triangle; -1 in a cap that has no face of its own.
  Shell shell_;
  std::vector<int> group_;  ///< For each triangle; 0 in the wall.
  VesselSurface::Finish finish_;
  std::vector<Shell::Patch> lids_;
  std::vector<Point3> flats_;
  std::vector<Shell::Patch> rings_;  ///< Flat patches with a hole.
};

}  // namespace

OpenWall open_wall(VolumeFile read, const EndChoices& choices) {
  return Opener(read, choices).open();
}

}  // namespace intima
