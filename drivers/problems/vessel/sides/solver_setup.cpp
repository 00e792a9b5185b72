#include "intima/drivers/problems/vessel/sides/solver_setup.h"

#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/drivers/problems/vessel/sides/placeholders.h"

namespace intima {

SolverSetup::SolverSetup(const Settings& case_settings, double time_step, const Curve& curve,
                         int components, const std::vector<InletSettings>& inlets,
                         const std::vector<OutletSettings>& outlets)
    : settings(case_settings),
      step(time_step),
      layout(curve, components),
      skin(curve, components),
      normals(2, curve.size()),
      mass(curve.mass_matrix()),
      stiffness(curve.stiffness_matrix()) {
  for (Index node = 0; const Point& normal : curve.normals()) normals.col(node++) = normal;
  add_ends(inlets, outlets);
}

SolverSetup::SolverSetup(const Settings& case_settings, double time_step, const Surface& surface,
                         const std::vector<InletSettings>& inlets,
                         const std::vector<OutletSettings>& outlets)
    : settings(case_settings),
      step(time_step),
      layout(surface.size(), 3),
      skin(surface),
      normals(surface.fluxes.colwise().normalized()),
      mass(surface.mass_matrix()),
      stiffness(surface.stiffness_matrix()) {
  add_ends(inlets, outlets);
}

void SolverSetup::add_ends(const std::vector<InletSettings>& inlets,
                           const std::vector<OutletSettings>& outlets) {
  for (const InletSettings& end : inlets) ends_[end.name] = {end.section, end.signal};
  for (const OutletSettings& end : outlets) ends_[end.name] = {end.section, end.signal};
}

const Value& SolverSetup::value(const std::string& key) const {
  if (settings.document().origin(key) == placeholder)
    throw InputError(fmt::format("{}: {}: missing, and the case's own solver reads it. Add it.",
                                 settings.document().file().string(), key));
  read.insert(key);
  const Value& given = settings.value(key);
  const auto chosen = settings.used().find(key);
  return given.is("auto") && chosen != settings.used().end() ? chosen->second : given;
}

const Signal& SolverSetup::signal(const std::string& end) const {
  if (!ends_.contains(end)) {
    std::vector<std::string> names;
    names.reserve(ends_.size());
    for (const auto& [name, rest] : ends_) names.push_back(name);
    throw InputError(
        fmt::format("the vessel has no end {}. There are: {}.", in_quotes(end), join_some(names)));
  }
  const auto& [section, found] = ends_.at(end);
  for (const std::string& table : {section, section.substr(0, section.find('.'))})
    for (const Key& key : signal_keys(table, "", {})) read.insert(key.name());
  return found;
}

}  // namespace intima
