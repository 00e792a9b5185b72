#include "intima/structure/membrane_settings.h"

#include <fmt/format.h>

#include "intima/core/settings/expression.h"
#include "intima/core/settings/profile.h"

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

}  // namespace

std::vector<MembraneSettings::Material> read_materials(
    const Settings& settings, const Surface& surface, const std::vector<WallRegion>& regions,
    const Vector& radii, const std::map<std::string, Vector>& fields, bool moves) {
  Variables variables;
  for (int axis = 0; axis < 3; ++axis)
    variables.add(std::string(1, "xyz"[axis]), surface.points.row(axis), surface);
  variables.add("r", radii, surface);
  for (const auto& [name, values] : fields) variables.add(as_variable(name), values, surface);
  std::vector<MembraneSettings::Material> materials(surface.triangles.size());
  for (const WallRegion& region : regions) {
    const auto read = [&](const char* name) { return property(settings, region, name, variables); };
    const Vector density = read("density");
    const Vector thickness = read("thickness");
    const Vector modulus = read("young_modulus");
    const Vector ratio = read("poisson_ratio");
    const Vector damping = moves ? read("damping") : Vector::Zero(density.size());
    const Vector support = read("support");
    for (Index t = 0; t < density.size(); ++t)
      materials[region.first + t] = {density[t] * thickness[t], modulus[t] * thickness[t], ratio[t],
                                     damping[t], support[t]};
  }
  return materials;
}

}  // namespace intima
