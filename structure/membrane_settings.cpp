#include "intima/structure/membrane_settings.h"

#include <fmt/format.h>

#include "intima/core/settings/expression.h"
#include "intima/core/settings/profile.h"
#include "intima/structure/wall_settings.h"

namespace intima {
namespace {

/// A field's name as an expression can spell it.
std::string as_variable(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](unsigned char letter) { return std::isalnum(letter) == 0; },
      '_');
  return name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ? "_" + name : name;
}

/// What an expression may use, at the middle of each triangle.
struct Variables {
  void add(const std::string& name, const Vector& at_nodes, const Surface& surface) {
    if (name == "pi" || name.size() > 100 || std::count(names.begin(), names.end(), name) > 0)
      return;
    names.push_back(name);
    values.conservativeResize(std::ssize(names), std::ssize(surface.triangles));
    for (Index t = 0; t < values.cols(); ++t)
      values(values.rows() - 1, t) = at_nodes(surface.triangles[t]).mean();
  }

  std::vector<std::string> names;
  Matrix values;
};

Vector property(const Settings& settings, const WallRegion& region, const char* name,
                const Variables& variables) {
  const std::string key = region.section + "." + name;
  const Matrix at = variables.values.middleCols(region.first, region.count);
  const Value& value = settings.value(key);
  if (!value.is_text()) return at.row(0).unaryExpr(read_profile(settings, key));
  const Expression expression = settings.at_key(
      key, [&] { return Expression(value.text(), variables.names, settings.place(key)); });
  const Key& declared = settings.key(key);
  Vector values(at.cols());
  for (Index t = 0; t < at.cols(); ++t) {
    values[t] = expression.at({at.col(t).data(), variables.names.size()});
    if (!declared.in_range(values[t]))
      settings.refuse(key, fmt::format("it is {:g} at {}. Keep it {} on the whole wall.", values[t],
                                       point_text(at.col(t).head<3>()), declared.describe_range()));
  }
  return values;
}

/// That of each region. `auto` holds the regions whose support is `auto`.
std::vector<double> read_tethering(const Settings& settings,
                                   const std::vector<WallRegion>& regions) {
  constexpr double automatic = 10;
  const auto of = [&](const std::string& section) {
    const Value given = settings.given(section + ".tethering");
    if (given.is_number()) return given.number();
    const Value support = settings.given(section + ".support");
    return support.empty() || support.is("auto") ? automatic : 0;
  };
  std::vector<double> values;
  for (const WallRegion& region : regions) {
    const std::string key = region.section + ".tethering";
    values.push_back(of(region.section));
    const bool own = settings.document().entries().contains(key) || values.back() != of("wall");
    settings.choose(own ? key : "wall.tethering", values.back());
  }
  return values;
}

}  // namespace

std::vector<MembraneSettings::Material> read_materials(
    const Settings& settings, const Surface& surface, const std::vector<WallRegion>& regions,
    const Vector& radii, const std::map<std::string, Vector>& fields, WallLaw law, bool moves) {
  Variables variables;
  for (int axis = 0; axis < 3; ++axis)
    variables.add(std::string(1, "xyz"[axis]), surface.points.row(axis), surface);
  variables.add("r", radii, surface);
  for (const auto& [name, values] : fields) variables.add(as_variable(name), values, surface);
  std::vector<MembraneSettings::Material> materials(surface.triangles.size());
  const std::vector<double> tetherings = read_tethering(settings, regions);
  for (auto tethering = tetherings.begin(); const WallRegion& region : regions) {
    const auto read = [&](const char* name) { return property(settings, region, name, variables); };
    const Vector none = Vector::Zero(static_cast<Index>(region.count));
    const Vector density = read("density");
    const Vector thickness = read("thickness");
    const Vector ratio = read("poisson_ratio");
    const Vector damping = moves ? read("damping") : none;
    const Vector support =
        has_support(settings, region.section + ".support") ? read("support") : none;
    const bool exponential = law == WallLaw::exponential;
    const bool by_index = exponential && !settings.is_auto(region.section + ".stiffness_index");
    const Vector given = read(by_index ? "stiffness_index" : "young_modulus");
    const double reference =
        exponential ? exponential_reference(settings, "wall.reference_pressure") : 0;
    for (Index t = 0; t < density.size(); ++t) {
      MembraneSettings::Material& material = materials[region.first + t];
      material = {density[t] * thickness[t],
                  given[t] * thickness[t],
                  ratio[t],
                  damping[t],
                  support[t],
                  *tethering};
      if (!exponential) continue;
      const double tension = reference * radii(surface.triangles[region.first + t]).mean();
      if (by_index) material.stiffness = given[t] * tension * (1 - ratio[t] * ratio[t]);
      material.stiffness_index = material.plane_stiffness() / tension;
    }
    ++tethering;
  }
  return materials;
}

}  // namespace intima
