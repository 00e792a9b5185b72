#include "intima/meshes/surfaces/ends/capping.h"

#include <fmt/format.h>

#include <numeric>
#include <set>
#include <utility>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/surfaces/ends/holes.h"
#include "intima/meshes/surfaces/ends/openings.h"
#include "intima/meshes/surfaces/ends/tips.h"
#include "intima/meshes/surfaces/repair.h"
#include "intima/meshes/volumes/faces.h"

namespace intima {
namespace {

using Cap = VesselSurface::Cap;

constexpr std::size_t most_ends = 1000;
constexpr double most_uneven_rim = 0.6;

struct End {
  Cap cap;
  std::optional<Cut> tip;  ///< Until that is cut off, the cap's rim means nothing.
  bool chosen = false;     ///< By the user.
};

End end_of(Cut tip, bool chosen) {
  std::vector<int> chain(tip.outline.edges.size());
  std::iota(chain.rbegin(), chain.rend(), 0);
  return {Cap(tip.outline.points, std::move(chain)), std::move(tip), chosen};
}

/// By area, and equal ones by place, so that the order of a file's triangles does not count.
void sort_by_size(std::vector<End>& ends) {
  std::ranges::sort(ends, std::greater(), [](const End& end) { return end.cap.area; });
  const Point3 way(1, 0.1 * std::sqrt(2.0), 0.01 * std::sqrt(3.0));
  for (auto first = ends.begin(), last = first; first != ends.end(); first = last) {
    for (++last; last != ends.end() && last->cap.area >= (1 - 1e-3) * first->cap.area;) ++last;
    std::sort(first, last,
              [&](const End& a, const End& b) { return way.dot(a.cap.centre - b.cap.centre) < 0; });
  }
}

class Capper {
 public:
  Capper(OpenWall open, const EndChoices& choices)
      : surface_(std::move(open.surface)),
        walls_(surface_.walls),
        choices_(choices),
        doubtful_(std::move(open.flats)) {
    slice();
    sort_openings(std::exchange(surface_.caps, {}), open.had_lids);
  }

  VesselSurface close() {
    // Whoever has named the caps has named them all.
    if (std::ranges::count_if(ends_, [](const End& end) { return !end.cap.name.empty(); }) < 2)
      add_tips();
    for (const Point3& place : choices_.open) open_at(place);
    tell_doubts();
    if (ends_.size() > most_ends)
      refuse_at(walls_.file, ends_.back().cap.centre,
                fmt::format("there are more ends than the limit of {}. Trim some.", most_ends));
    name_ends();
    close_chosen();
    if (ends_.empty())
      throw InputError(walls_.file +
                       ": it is closed, and has no end. Cut its inlets and outlets off with "
                       "planes, or give a place on each as geometry.open_ends.");
    cut_tips();
    flatten_caps();
    return std::move(surface_);
  }

 private:
  /// To be called when the wall's triangles have changed.
  void slice() {
    wall_.emplace(walls_.mesh.points, surface_.wall_triangles());
    rims_.emplace(surface_, *wall_);
  }

  void fill(const std::vector<Cap>& openings) {
    for (const Cap& opening : openings) rims_->fill(opening, walls_.mesh);
    if (!openings.empty()) slice();
  }

  bool is_opened(const Cap& hole) const {
    return std::ranges::any_of(choices_.open, [&](const Point3& place) {
      return (place - hole.centre).norm() < hole.radius();
    });
  }

  bool is_closed(const std::string& name) {
    names_.push_back(name);
    return std::ranges::count(choices_.closed, name) > 0;
  }

  void sort_openings(std::vector<Cap> openings, const std::vector<bool>& had_lids) {
    std::vector<Cap> gaps;
    std::vector<End> holes;
    for (std::size_t i = 0; i < openings.size(); ++i) {
      Cap& cap = openings[i];
      Rims::Kind kind = had_lids[i] && cap.area > 0 ? Rims::Kind::end : rims_->kind_of(cap);
      if (kind == Rims::Kind::end && !had_lids[i] && cap.unevenness > most_uneven_rim)
        kind = Rims::Kind::hole;
      if (kind == Rims::Kind::end || is_opened(cap))
        ends_.push_back({std::move(cap), {}, kind != Rims::Kind::end});
      else if (kind == Rims::Kind::pinhole)
        gaps.push_back(std::move(cap));
      else
        holes.push_back({std::move(cap)});
    }
    if (!gaps.empty()) {
      const Cap& largest = *std::ranges::max_element(gaps, {}, &Cap::area);
      walls_.warnings.push_back(fmt::format(
          "{} small holes are filled. The largest has a radius of {:.2g}, and is at {}.",
          gaps.size(), largest.radius(), point_text(largest.centre)));
    }
    sort_by_size(holes);
    for (std::size_t i = 0; i < holes.size(); ++i) {
      const std::string name = fmt::format("hole_{}", i + 1);
      if (!is_closed(name))
        refuse_at(
            walls_.file, holes[i].cap.centre,
            fmt::format("the wall has a hole of radius {:.3g}{}. To fill it, add \"{}\" to "
                        "geometry.closed_ends. If blood flows through it, add this place to "
                        "geometry.open_ends, or keep a stub of the branch.",
                        holes[i].cap.radius(),
                        holes.size() > 1 ? fmt::format(", one of {}", holes.size()) : "", name));
      gaps.push_back(holes[i].cap);
    }
    fill(gaps);
  }

  /// A voxel or two may stick out of a rough wall like a tube. Long edges tell their size.
  double shortest_tube() const {
    if (surface_.finish != VesselSurface::Finish::rough) return 0;
    const Shell& shell = wall_->shell;
    std::vector<double> lengths(shell.edges());
    for (int edge = 0; edge < shell.edges(); ++edge) lengths[edge] = shell.length(edge);
    const auto long_one = lengths.begin() + shell.edges() * 9L / 10;
    std::ranges::nth_element(lengths, long_one);
    return 1.6 * *long_one;
  }

  void add_tips() {
    Tips tips = find_tips(*wall_, shortest_tube());
    for (Cut& tip : tips.cuts) ends_.push_back(end_of(std::move(tip), false));
    doubtful_.insert(doubtful_.end(), tips.stubs.begin(), tips.stubs.end());
  }

  void tell_doubts() {
    std::vector<std::string> places;
    for (const Point3& place : doubtful_)
      if (!is_on_an_end(place)) places.push_back(point_text(place));
    if (places.empty()) return;
    walls_.warnings.push_back(
        fmt::format("no tube leads to the sac or stub at {}, so it stays closed. If it is an inlet "
                    "or an outlet, add that place to geometry.open_ends.",
                    join_some(places)));
  }

  int node_near(const Point3& place) const {
    return wall_->shell.from(3 *
                             std::max(wall_->search.nearest(place, Point3::Zero()).triangle, 0));
  }

  bool is_on_an_end(const Point3& place) const {
    const int node = node_near(place);
    return std::ranges::any_of(ends_, [&](const End& end) {
      return (place - end.cap.centre).norm() < end.cap.radius() ||
             (end.tip && std::ranges::count(end.tip->nodes, node) > 0);
    });
  }

  void open_at(const Point3& place) {
    if (is_on_an_end(place)) return;
    const Point3 nearest = wall_->search.nearest(place, Point3::Zero()).point;
    std::optional<Cut> tip = cut_tip_at(*wall_, node_near(place));
    if (!tip || (place - nearest).norm() > 2 * tip->outline.radius() || !is_free(*tip))
      refuse_at(walls_.file, place,
                fmt::format("geometry.open_ends finds nothing to cut off; the wall is nearest at "
                            "{}. Give a place on the tip of a branch, in the file's unit.",
                            point_text(nearest)));
    ends_.push_back(end_of(std::move(*tip), true));
  }

  /// Whether no other end has any of its nodes.
  bool is_free(const Cut& tip) const {
    const std::set<int> nodes(tip.nodes.begin(), tip.nodes.end());
    return std::ranges::none_of(ends_, [&](const End& end) {
      return std::ranges::any_of(end.tip ? end.tip->nodes : end.cap.rim,
                                 [&](int node) { return nodes.contains(node); });
    });
  }

  /// Those that the user has opened come last, so that the others keep their names.
  void name_ends() {
    sort_by_size(ends_);
    std::map<std::string, int> alike;
    for (const End& end : ends_) ++alike[end.cap.name];
    std::vector<VolumeMesh::Face> faces;
    for (const VolumeMesh::Face& face : walls_.mesh.faces) faces.push_back({face.name});
    for (const auto& [name, count] : alike) faces.push_back({name});
    std::map<std::string, int> counts;
    for (const bool chosen : {false, true}) {
      for (End& end : ends_) {
        std::string& name = end.cap.name;
        if (end.chosen != chosen || (!name.empty() && alike[name] == 1)) continue;
        name =
            unused_name(fmt::format("{}_{}", name.empty() ? "cap" : name, ++counts[name]), faces);
        end.cap.number = 0;
      }
    }
  }

  void close_chosen() {
    std::vector<End> open;
    for (End& end : ends_) {
      if (!is_closed(end.cap.name))
        open.push_back(std::move(end));
      else if (!end.tip)
        shut_.push_back(std::move(end.cap));
    }
    ends_ = std::move(open);
    for (const std::string& name : choices_.closed)
      if (std::ranges::count(names_, name) == 0) {
        std::ranges::transform(names_, names_.begin(), printable);
        throw InputError(fmt::format(
            "{}: geometry.closed_ends has {}, which is none of its ends. Those are: {}.",
            walls_.file, in_quotes(name), join_some(names_)));
      }
  }

  void cut_tips() {
    std::vector<Cut> tips;
    for (const End& end : ends_)
      if (end.tip) tips.push_back(*end.tip);
    if (tips.empty()) return;
    const std::vector<Cap> caps = cut_off(wall_->shell, tips, walls_.mesh);
    std::vector<std::string> places;
    for (auto cap = caps.begin(); End & end : ends_) {
      if (!end.tip) continue;
      end.cap.rim = cap++->rim;
      places.push_back(fmt::format("{} at {}", end.cap.name, point_text(end.cap.centre)));
    }
    slice();
    walls_.warnings.push_back(fmt::format(
        "its ends are rounded, and these are made flat: {}. Check that each is an inlet or an "
        "outlet; geometry.closed_ends keeps one as it is.",
        join_some(places)));
  }

  /// A tip's volume comes back as a straight piece, and an uneven rim goes on to a plane.
  void flatten_caps() {
    for (End& end : ends_)
      if (!end.tip)
        end.cap.axis = wall_->axis_behind({end.cap.centre, end.cap.normal}, end.cap.area);
    for (const Cap& cap : shut_) rims_->fill(cap, walls_.mesh);
    for (auto& [cap, tip, chosen] : ends_) {
      if (tip || cap.unevenness > cap_flatness)
        add_sleeve(walls_.mesh, rims_->face_beside(cap), cap, cap.normal,
                   std::max(tip ? tip->volume / cap.area : 0, 0.02 * cap.radius()));
      Points& points = walls_.mesh.points;
      for (const int node : cap.rim)
        points.col(node) -= cap.normal.dot(points.col(node) - cap.centre) * cap.normal;
      surface_.caps.push_back(std::move(cap));
    }
  }

  VesselSurface surface_;
  VolumeFile& walls_;
  const EndChoices& choices_;
  std::vector<Point3> doubtful_;  ///< Places on what may be an end.
  std::optional<SlicedWall> wall_;
  std::optional<Rims> rims_;
  std::vector<End> ends_;
  std::vector<Cap> shut_;           ///< The openings that the user has closed.
  std::vector<std::string> names_;  ///< Of all that could be closed.
};

}  // namespace

VesselSurface close_surface(VolumeFile read, const EndChoices& choices) {
  return Capper(open_wall(std::move(read), choices), choices).close();
}

}  // namespace intima
