#include "intima/meshes/volumes/probe_sections.h"

#include <fmt/format.h>

namespace intima {
namespace {

bool lies_on(const Surface& cap, const Point3& point) {
  const Point3 offset = point - cap.centre();
  return offset.norm() < cap.radius() &&
         std::abs(offset.dot(cap.normal())) <= (1e-3 + cap.unevenness()) * cap.radius();
}

}  // namespace

std::vector<CrossSection> find_sections(const Settings& settings, const VolumeMesh& mesh,
                                        const Surface& wall, const std::vector<Surface>& caps,
                                        std::size_t inlets) {
  std::vector<CrossSection> ends;
  ends.reserve(caps.size());
  for (const Surface& cap : caps) ends.push_back(section_of_cap(cap, ends.size() < inlets));
  std::vector<CrossSection> sections;
  std::optional<SectionFinder> finder;
  for (int i = 0; i < settings.count("probe"); ++i) {
    const std::string along = fmt::format("probe[{}].x", i);
    const std::string key =
        settings.has(along) && !settings.has(fmt::format("probe[{}].position", i))
            ? along
            : fmt::format("probe[{}].position", i);
    const Point3 point = key == along ? Point3(settings.number(key), 0, 0)
                                      : Point3(to_vector(settings.numbers(key)));
    const auto cap = std::find_if(caps.begin(), caps.end(),
                                  [&](const Surface& surface) { return lies_on(surface, point); });
    if (cap != caps.end()) {
      sections.push_back(ends[cap - caps.begin()]);
      continue;
    }
    if (!finder) finder.emplace(mesh, wall);
    std::optional<CrossSection> section = finder->smallest_through(point);
    if (!section)
      settings.refuse(key,
                      fmt::format("{} is outside the vessel, which reaches from {} to {}. Give "
                                  "a position inside it, in the case's units.",
                                  point_text(point), point_text(mesh.points.rowwise().minCoeff()),
                                  point_text(mesh.points.rowwise().maxCoeff())));
    sections.push_back(std::move(*section));
  }
  sections.insert(sections.end(), ends.begin(), ends.end());
  return sections;
}

}  // namespace intima
