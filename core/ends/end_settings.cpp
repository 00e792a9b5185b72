#include "intima/core/ends/end_settings.h"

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

void read_inlet(const Settings& settings, bool axisymmetric, double horizon, bool has_profile,
                InletSettings& inlet) {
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
  if (settings.has(key("file")))
    if (const std::string ending = settings.path(key("file")).extension();
        ending == ".pvd" || ending.starts_with(".vt"))
      settings.refuse(key("file"), "a map of velocities needs a vessel in 3D. Give a waveform.");
  inlet.signal =
      read_signal(settings, inlet.section, inlet_dimension(inlet.type, axisymmetric), horizon);
  if (type == "pressure" || !has_profile) return;
  const std::string& profile = settings.text(key("profile"));
  if (profile == "parabolic") inlet.profile = InletSettings::Profile::parabolic;
  if (profile == "plug") inlet.profile = InletSettings::Profile::plug;
}

/// Whether the outlet is to be tuned, and to what.
void read_target(const Settings& settings, Dimension resistance, OutletSettings& outlet) {
  const auto key = [&](const char* name) { return outlet.section + "." + name; };
  const std::string pressure = key(settings.has(key("systolic")) ? "systolic" : "diastolic");
  if (settings.one_of({pressure, key("distal_resistance")}) != pressure) return;
  const OutletSettings::Target target{
      settings.number(key("systolic")), settings.number(key("diastolic")),
      settings.has(key("flow_share")) ? settings.number(key("flow_share")) : 0,
      settings.has(key("proximal_resistance")) && !settings.has(key("distal_resistance"))};
  if (target.systolic <= target.diastolic)
    settings.refuse(key("systolic"),
                    "it must be above the diastolic pressure. Correct one of them.");
  if (target.keeps_proximal)
    outlet.proximal_resistance = settings.quantity(key("proximal_resistance"), resistance);
  outlet.target = target;
}

void read_outlet(const Settings& settings, bool axisymmetric, double reference_pressure,
                 double horizon, OutletSettings& outlet) {
  const auto key = [&](const char* name) { return outlet.section + "." + name; };
  const std::string& type = settings.text(key("type"));
  const Dimension resistance = dim::pressure / dim::flow(axisymmetric);
  outlet.absorbing = type == "absorbing";
  if (outlet.absorbing) outlet.reflection = settings.number(key("reflection"));
  if (type == "resistance") {
    const std::string given = settings.one_of({key("resistance"), key("proximal_resistance")});
    outlet.proximal_resistance =
        settings.quantity(given.empty() ? key("resistance") : given, resistance);
  }
  if (type == "windkessel") read_target(settings, resistance, outlet);
  if (type == "coronary") {
    outlet.micro_resistance = settings.quantity(key("micro_resistance"), resistance);
    outlet.myocardial_compliance =
        settings.quantity(key("myocardial_compliance"), dim::time / resistance);
    outlet.venous_pressure = settings.number(key("venous_pressure"));
    if (!has_signal(settings, outlet.section))
      settings.warn(key("type"),
                    "nothing squeezes this coronary bed. Give the pressure in the heart's wall as "
                    "the outlet's value, table or file.");
  }
  if ((type == "windkessel" && !outlet.target) || type == "coronary") {
    outlet.proximal_resistance = settings.quantity(key("proximal_resistance"), resistance);
    outlet.compliance = settings.quantity(key("compliance"), dim::time / resistance);
    outlet.distal_resistance = settings.quantity(key("distal_resistance"), resistance);
    if (settings.has(key("initial_pressure")))
      outlet.initial_pressure = settings.number(key("initial_pressure"));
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

OutletSettings::Response OutletSettings::response(std::complex<double> s) const {
  const auto [gain, impedance] = eliminate(s, 1, 0, 0, 0)[1];
  return {proximal_resistance + impedance, gain, s == 0.0 ? venous_pressure : 0};
}

void OutletSettings::match(double impedance) {
  proximal_resistance = impedance * (1 + reflection) / std::max(1 - reflection, 1e-9);
}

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
  append(
      keys,
      {Key("inlet.profile", "How a flow is spread over the inlet.")
           .choice({"womersley", "parabolic", "plug"})
           .by_default("womersley"),
       Key("inlet.length_unit",
           "The unit of the points, if the file is a map of velocities. By default geometry.unit.")
           .text(),
       Key("outlet.type",
           "`absorbing` is a resistance equal to the vessel's own impedance. `coronary` is a "
           "Windkessel with a second compliance, on which the outlet's signal presses.")
           .choice({"pressure", "resistance", "windkessel", "absorbing", "coronary"})
           .by_default("pressure"),
       Key("outlet.reflection",
           "The share of a wave's pressure that an `absorbing` outlet returns. 1 closes it.")
           .number()
           .at_least(-1)
           .at_most(1)
           .by_default(0),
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
       Key("outlet.distal_resistance",
           "The Windkessel's second resistance, or a coronary bed's venous one.")
           .quantity("pressure / flow")
           .above(0),
       Key("outlet.initial_pressure",
           "The pressure in the compliance of a Windkessel or a coronary bed, in a start from "
           "rest. By default the vessel's.")
           .number(dim::pressure),
       Key("outlet.systolic",
           "In place of a Windkessel's parameters: the highest pressure at the inlet, to tune "
           "them to. A proximal_resistance that is given stays.")
           .number(dim::pressure)
           .above(0),
       Key("outlet.diastolic", "The lowest.").number(dim::pressure).at_least(0),
       Key("outlet.flow_share",
           "A tuned outlet's share of the mean inflow. Those without one share the rest by the "
           "cubes of their radii, after Murray.")
           .number()
           .above(0)
           .at_most(1),
       Key("outlet.micro_resistance", "A coronary bed's resistance between its two compliances.")
           .quantity("pressure / flow")
           .above(0),
       Key("outlet.myocardial_compliance", "Its second compliance.")
           .quantity("flow * time / pressure")
           .at_least(0),
       Key("outlet.venous_pressure", "The pressure beyond it.")
           .number(dim::pressure)
           .by_default(0)});
  append(keys,
         signal_keys(
             "outlet",
             "The pressure at the outlet, beyond its resistances, or in the heart's wall round a "
             "coronary bed. By default "
             "wall.reference_pressure, but 0 for a `resistance`, a `windkessel` or a `coronary`.",
             {"t"}));
  for (Key& key : keys) key.per_name();
  return keys;
}

std::vector<InletSettings> read_inlets(
    const Settings& settings, const std::vector<std::string>& names, bool axisymmetric,
    double horizon, bool has_profile,
    const std::function<bool(InletSettings&, std::size_t)>& read_otherwise) {
  auto inlets = named<InletSettings>(settings, names);
  for (std::size_t i = 0; i < inlets.size(); ++i)
    if (!read_otherwise || !read_otherwise(inlets[i], i))
      read_inlet(settings, axisymmetric, horizon, has_profile, inlets[i]);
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

std::string sign_advice(const Settings& settings, const InletSettings& inlet) {
  const Value scale = settings.given(inlet.section + ".scale");
  return scale.is_number() && scale.number() < 0
             ? "Its negative inlet.scale reverses it: remove the sign."
             : "SimVascular counts inflow as negative; for its files set inlet.scale = -1.";
}

}  // namespace intima
