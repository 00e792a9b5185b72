// How a surface gets its caps. Those that it has are taken off, so that every end is an open one.
#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/surfaces/blunt_ends.h"
#include "intima/meshes/surfaces/lids.h"
#include "intima/meshes/surfaces/mending.h"
#include "intima/meshes/surfaces/vessel_surface.h"
#include "intima/meshes/volumes/faces.h"

namespace intima {
namespace {

constexpr std::size_t most_ends = 1000;
constexpr double most_uneven_rim = 0.6;

class Capper {
 public:
  explicit Capper(VolumeFile& read)
      : read_(read),
        faces_(read.mesh.faces),
        shell_(mend_surface(read, face_of_)),
        group_(shell_.size()),
        finish_(finish_of(shell_)) {}

  VesselSurface close() {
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
    const std::vector<int>& wall = pieces[0].triangles;
    check_pinches(wall);
    find_ends(wall);
    name_caps();
    return gather(wall);
  }

  std::size_t soft_ends = 0;  ///< Those of the caps that were found within a rounded rim.

 private:
  using Cap = VesselSurface::Cap;
  struct End {
    Cap cap;
    int face = -1;  ///< Of the cap that it had.
    int wall = 0;   ///< The face beside it.
  };

  void take_off(const Shell::Patch& patch) {
    for (const int t : patch.triangles) group_[t] = -1;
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
    std::vector<int> groups = group_;
    for (int t = 0; t < shell_.size(); ++t)
      if (groups[t] >= 0 && !among(faces_[face_of_[t]].name)) groups[t] = -1;
    double area = 0;
    for (int t = 0; t < shell_.size(); ++t) area += shell_.area_vector(t).norm();
    for (const Shell::Patch& patch : shell_.take_flat_ends(groups)) {
      const bool is_wrinkle = patch.triangles.size() < 12 && patch.area < 1e-4 * area;
      if (is_wrinkle || !is_lid(shell_, patch) ||
          (finish_ == VesselSurface::Finish::rough && !ends_a_tube(shell_, patch)))
        continue;
      take_off_unnamed(patch);
    }
    for (int t = 0; t < shell_.size(); ++t)
      if (group_[t] < 0) groups[t] = -1;
    for (const Shell::Patch& patch : lids_with_soft_rims(shell_, groups)) {
      take_off_unnamed(patch);
      ++soft_ends;
    }
  }

  void take_off_unnamed(const Shell::Patch& patch) {
    for (const int t : patch.triangles) face_of_[t] = -1;
    take_off(patch);
  }

  void drop_loose(const std::vector<Shell::Patch>& pieces) {
    std::vector<int> loose;
    for (std::size_t i = 1; i < pieces.size(); ++i) {
      const int first = pieces[i].triangles[0];
      if (pieces[i].area > 0.01 * pieces[0].area)
        refuse_at(
            read_.file, shell_.middle(first),
            fmt::format("a piece of {} triangles shares no edge with the largest. Remove it; or, "
                        "where they touch, merge their points.",
                        pieces[i].triangles.size()));
      // A sliver in a cap is part of that.
      if (pieces[i].area > 1e-9 * pieces[0].area) loose.push_back(first);
    }
    if (!loose.empty())
      read_.warnings.push_back(
          fmt::format("{} small loose pieces are unused. The largest is at {}.", loose.size(),
                      point_text(shell_.middle(loose[0]))));
  }

  /// The triangles at a point must form one fan.
  void check_pinches(const std::vector<int>& wall) const {
    std::vector<bool> met(shell_.points.cols());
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
          if (met[shell_.from(first)])
            refuse_at(read_.file, shell_.points.col(shell_.from(first)),
                      "two holes, or two parts of the wall, meet in a point. Fill the holes, or "
                      "part the walls.");
          met[shell_.from(first)] = true;
          for (int edge = first; edge >= 0 && !seen[edge];
               edge = across(Shell::next(Shell::next(edge))))
            seen[edge] = true;
        }
      }
    }
  }

  /// The face of the cap that was on the loop, even if it had points of its own; or -1.
  int lid_on(const std::vector<int>& loop, const Cap& cap) const {
    for (const int edge : loop)
      if (shell_.opposite[edge] >= 0) return face_of_[shell_.opposite[edge] / 3];
    for (const Shell::Patch& lid : lids_) {
      Point3 centre = Point3::Zero();
      for (const int t : lid.triangles)
        centre += shell_.area_vector(t).norm() / lid.area * shell_.middle(t);
      if ((centre - cap.centre).norm() < cap.radius() / 3) return face_of_[lid.triangles[0]];
    }
    return -1;
  }

  void find_ends(const std::vector<int>& wall) {
    std::vector<Cap> holes;
    for (const std::vector<int>& loop : shell_.loops(wall)) {
      Cap cap = cap_of(shell_, loop);
      const bool was_open = std::all_of(loop.begin(), loop.end(),
                                        [&](int edge) { return shell_.opposite[edge] < 0; });
      if (cap.area == 0 || (was_open && (loop.size() < 4 || !is_steep(shell_, loop, cap)))) {
        holes.push_back(std::move(cap));
        continue;
      }
      if (was_open && cap.unevenness > most_uneven_rim)
        refuse_at(read_.file, cap.centre,
                  "an opening is far from flat. If it is an end, cut it off with a plane; if it is "
                  "a hole, fill it.");
      if (ends_.size() == most_ends)
        refuse_at(read_.file, cap.centre,
                  fmt::format("there is one end more than the limit of {}. Trim some.", most_ends));
      const int face = lid_on(loop, cap);
      ends_.push_back({std::move(cap), face, face_of_[loop[0] / 3]});
    }
    if (!holes.empty())
      refuse_at(
          read_.file, holes[0].centre,
          fmt::format(
              "the wall has a hole of radius {:.3g}{}. Fill it, as ParaView's Fill Holes "
              "does; if a branch leaves there, keep a stub of it.",
              holes[0].radius(),
              holes.size() > 1 ? fmt::format(", and {} more elsewhere", holes.size() - 1) : ""));
  }

  /// By area, and equal ones by place, so that the order of a file's triangles does not count.
  void name_caps() {
    std::sort(ends_.begin(), ends_.end(),
              [](const End& a, const End& b) { return a.cap.area > b.cap.area; });
    const Point3 way(1, 0.1 * std::sqrt(2.0), 0.01 * std::sqrt(3.0));
    for (auto first = ends_.begin(), last = first; first != ends_.end(); first = last) {
      while (last != ends_.end() && last->cap.area >= (1 - 1e-3) * first->cap.area) ++last;
      std::sort(first, last, [&](const End& a, const End& b) {
        return way.dot(a.cap.centre - b.cap.centre) < 0;
      });
    }
    std::map<int, int> counts;
    for (End& end : ends_) {
      const auto alike = std::count_if(ends_.begin(), ends_.end(),
                                       [&](const End& other) { return other.face == end.face; });
      const bool whole = end.face >= 0 && alike == 1;
      end.cap.number = whole ? faces_[end.face].number : 0;
      end.cap.name =
          whole ? faces_[end.face].name
                : unused_name(fmt::format("{}_{}", end.face < 0 ? "cap" : faces_[end.face].name,
                                          ++counts[end.face]),
                              faces_);
    }
    for (const Shell::Patch& lid : lids_)
      if (const int face = face_of_[lid.triangles[0]];
          face >= 0 && std::none_of(ends_.begin(), ends_.end(),
                                    [&](const End& end) { return end.face == face; }))
        read_.warnings.push_back(fmt::format(
            "the face {} closes no end of the wall, and is unused.", in_quotes(faces_[face].name)));
  }

  VesselSurface gather(const std::vector<int>& wall) {
    for (const int t : wall) faces_[face_of_[t]].triangles.push_back(shell_.triangles[t]);
    VesselSurface surface{std::move(read_), {}, finish_};
    VolumeMesh& mesh = surface.walls.mesh;
    for (const End& end : ends_) surface.caps.push_back(end.cap);
    if (surface.volume() < 0) {
      for (VolumeMesh::Face& face : mesh.faces)
        for (Triangle& triangle : face.triangles) std::swap(triangle[1], triangle[2]);
      for (Cap& cap : surface.caps) {
        std::reverse(cap.rim.begin(), cap.rim.end());
        cap.normal *= -1;
      }
    }
    for (auto end = ends_.begin(); Cap & cap : surface.caps) {
      if (const int beside = end++->wall; cap.unevenness > cap_flatness)
        add_sleeve(mesh, beside, cap, 0.02 * cap.radius());
      for (const int node : cap.rim)
        mesh.points.col(node) -= cap.normal.dot(mesh.points.col(node) - cap.centre) * cap.normal;
    }
    std::erase_if(mesh.faces, [](const auto& face) { return face.triangles.empty(); });
    for (VolumeMesh::Face& face : mesh.faces)
      if (face.name.empty()) face.name = unused_name("wall", mesh.faces);
    std::sort(mesh.faces.begin(), mesh.faces.end(), [](const auto& a, const auto& b) {
      return std::tie(a.number, a.name) < std::tie(b.number, b.name);
    });
    return surface;
  }

  VolumeFile& read_;
  std::vector<VolumeMesh::Face>& faces_;
  std::vector<int> face_of_;  ///< For each triangle; -1 in a cap that has no face of its own.
  Shell shell_;
  std::vector<int> group_;  ///< -1 for the triangles that are taken off.
  VesselSurface::Finish finish_;
  std::vector<Shell::Patch> lids_;
  std::vector<End> ends_;
};

/// Cuts each off, and puts its volume back as a straight piece.
void flatten_blunt_ends(VesselSurface& surface) {
  const std::vector<BluntEnd> ends =
      find_blunt_ends(Shell(surface.walls.mesh.points, surface.wall_triangles()));
  if (ends.empty()) return;
  VolumeFile cut = surface.walls;
  // A cap with a name of its own keeps it.
  if (!surface.caps.empty() && surface.caps[0].name != "cap_1") cut.mesh = surface.closed();
  cut_off(ends, cut.mesh);
  surface = Capper(cut).close();
  std::vector<std::string> places;
  for (VesselSurface::Cap& cap : surface.caps) {
    for (const BluntEnd& end : ends) {
      if ((end.centre - cap.centre).norm() > cap.radius() / 2) continue;
      add_sleeve(surface.walls.mesh, 0, cap, std::max(end.volume / cap.area, 0.02 * cap.radius()));
      places.push_back(fmt::format("{} at {}", cap.name, point_text(cap.centre)));
    }
  }
  surface.walls.warnings.push_back(fmt::format(
      "its ends are rounded, and these are made flat: {}. Check that they are all the inlets and "
      "outlets. To choose, cut the ends off yourself; an empty [wall.NAME] closes one.",
      join_some(places)));
}

}  // namespace

VesselSurface close_surface(VolumeFile read) {
  Capper capper(read);
  VesselSurface surface = capper.close();
  if (surface.caps.size() < 2 + capper.soft_ends) flatten_blunt_ends(surface);
  if (surface.caps.empty())
    throw InputError(surface.walls.file +
                     ": it is closed, and has no end. Cut its inlets and outlets off with planes.");
  return surface;
}

}  // namespace intima
