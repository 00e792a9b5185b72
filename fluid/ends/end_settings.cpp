#include "intima/fluid/ends/end_settings.h"

#include <cmath>

#include "intima/core/settings/expression.h"

namespace intima {
namespace {

namespace dim = dimension;

template <typename End>
std::vector<End> named(const Settings& settings, const std::vector<std::string>& names) {
  const std::vector<std::string> sections = settings.sections_for(End().section, names);
  std::vector<End> ends(names.size());
  for (std::size_t i = 0; i < ends.size(); ++i) {
    ends[i].name = names[i];
    ends[i].section = sections[i];
  }
  return ends;
}

void read_velocity_field(const Settings& settings, const Expression& expression,
                         InletSettings& inlet) {
  const auto key = [&](const char* name) { return inlet.section + "." + name; };
  const double factor = signal_factor(settings, inlet.section, dim::velocity);
  const double period = settings.has(key("period")) ? settings.number(key("period")) : 0;
  inlet.velocity = [=](double y, double t) {
    return factor * expression({period > 0 ? t - period * std::floor(t / period) : t, y});
  };
  inlet.signal.period = period;
  inlet.signal.key = key("value");
  inlet.signal.description = settings.value(key("value")).toml();
}

void read_inlet(const Settings& settings, bool axisymmetric, double horizon, InletSettings& inlet) {
  const auto key = [&](const char* name) { return inlet.section + "." + name; };
  const std::string& type = settings.text(key("type"));
  if (type == "flow") inlet.type = InletSettings::Type::flow;
  if (type == "velocity") inlet.type = InletSettings::Type::velocity;
  if (settings.one_of({key("value"), key("file"), key("table"), key("fourier")}) == key("value")) {
    const Value& value = settings.value(key("value"));
    if (value.is_text() && !is_quantity(value.text())) {
      const Expression expression(value.text(), {"t", "y"}, settings.place(key("value")));
      if (expression.uses("y") && type != "velocity")
        settings.refuse(
            key("value"),
            "only a velocity may depend on y. Set inlet.type = \"velocity\", or leave y out.");
      if (expression.uses("y")) {
        read_velocity_field(settings, expression, inlet);
        return;
      }
    }
  }
  inlet.signal =
      read_signal(settings, inlet.section, inlet_dimension(inlet.type, axisymmetric), horizon);
  if (type == "pressure") return;
  const std::string& profile = settings.text(key("profile"));
  if (profile == "parabolic") inlet.profile = InletSettings::Profile::parabolic;
  if (profile == "plug") inlet.profile = InletSettings::Profile::plug;
}

void read_outlet(const Settings& settings, bool axisymmetric, double reference_pressure,
                 double horizon, OutletSettings& outlet) {
  const auto key = [&](const char* name) { return outlet.section + "." + name; };
  const std::string& type = settings.text(key("type"));
  const Dimension resistance = dim::pressure / dim::flow(axisymmetric);
  outlet.absorbing = type == "absorbing";
  if (type == "resistance") {
    const std::string given = settings.one_of({key("resistance"), key("proximal_resistance")});
    outlet.proximal_resistance =
        settings.quantity(given.empty() ? key("resistance") : given, resistance);
  }
  if (type == "windkessel") {
    outlet.proximal_resistance = settings.quantity(key("proximal_resistance"), resistance);
    outlet.compliance = settings.quantity(key("compliance"), dim::time / resistance);
    outlet.distal_resistance = settings.quantity(key("distal_resistance"), resistance);
  }
  if (has_signal(settings, outlet.section)) {
    outlet.signal = read_signal(settings, outlet.section, dim::pressure, horizon);
  } else {
    outlet.signal =
        Signal::constant(type == "pressure" || outlet.absorbing ? reference_pressure : 0);
    settings.choose(key("value"), outlet.signal.mean);
  }
}

}  // namespace

Dimension inlet_dimension(InletSettings::Type type, bool axisymmetric) {
  if (type == InletSettings::Type::pressure) return dim::pressure;
  return type == InletSettings::Type::flow ? dim::flow(axisymmetric) : dim::velocity;
}

Keys end_keys() {
  Keys keys = {
      Key("inlet.type",
          "What the inlet's signal is. A `velocity` that does not depend on y is the mean over the "
          "section.")
          .choice({"pressure", "flow", "velocity"})
          .required()};
  append(keys, signal_keys("inlet", "The inlet's pressure, flow or inward velocity.", {"t", "y"}));
  append(keys,
         {Key("inlet.profile", "How a flow is spread over the inlet.")
              .choice({"womersley", "parabolic", "plug"})
              .by_default("womersley"),
          Key("outlet.type", "`absorbing` is a resistance equal to the vessel's own impedance.")
              .choice({"pressure", "resistance", "windkessel", "absorbing"})
              .by_default("pressure"),
          Key("outlet.resistance", "The resistance of a `resistance` outlet.")
              .quantity("pressure / flow")
              .at_least(0),
          Key("outlet.proximal_resistance",
              "The Windkessel's first resistance. Another name for `resistance` at an outlet of "
              "that type.")
              .quantity("pressure / flow")
              .at_least(0),
          Key("outlet.compliance", "The Windkessel's compliance.")
              .quantity("flow * time / pressure")
              .at_least(0),
          Key("outlet.distal_resistance", "The Windkessel's second resistance.")
              .quantity("pressure / flow")
              .above(0)});
  append(keys,
         signal_keys("outlet",
                     "The pressure at the outlet, or beyond its resistances. By default "
                     "wall.reference_pressure, but 0 beyond a `resistance` or a `windkessel`.",
                     {"t"}));
  for (Key& key : keys) key.per_name();
  return keys;
}

std::vector<InletSettings> read_inlets(const Settings& settings,
                                       const std::vector<std::string>& names, bool axisymmetric,
                                       double horizon) {
  auto inlets = named<InletSettings>(settings, names);
  for (InletSettings& inlet : inlets) read_inlet(settings, axisymmetric, horizon, inlet);
  return inlets;
}

std::vector<OutletSettings> read_outlets(const Settings& settings,
                                         const std::vector<std::string>& names, bool axisymmetric,
                                         double reference_pressure, double horizon) {
  auto outlets = named<OutletSettings>(settings, names);
  for (OutletSettings& outlet : outlets)
    read_outlet(settings, axisymmetric, reference_pressure, horizon, outlet);
  return outlets;
}

}  // namespace intima
