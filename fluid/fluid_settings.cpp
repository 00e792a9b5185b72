#include "intima/fluid/fluid_settings.h"

#include <cmath>

#include "intima/core/settings/expression.h"

namespace intima {
namespace {

namespace dim = dimension;

/// Above this the factors take over 3 kB for each unknown.
constexpr double most_unknowns_for_direct = 400000;

void read_velocity_field(const Settings& settings, const Expression& expression,
                         InletSettings& inlet) {
  const double factor = signal_factor(settings, "inlet", dim::velocity);
  const double period = settings.has("inlet.period") ? settings.number("inlet.period") : 0;
  inlet.velocity = [=](double y, double t) {
    return factor * expression({period > 0 ? t - period * std::floor(t / period) : t, y});
  };
  inlet.signal.period = period;
  inlet.signal.key = "inlet.value";
  inlet.signal.description = settings.value("inlet.value").toml();
}

InletSettings read_inlet(const Settings& settings, bool axisymmetric, double horizon) {
  InletSettings inlet;
  const std::string& type = settings.text("inlet.type");
  if (type == "flow") inlet.type = InletSettings::Type::flow;
  if (type == "velocity") inlet.type = InletSettings::Type::velocity;
  if (settings.one_of({"inlet.value", "inlet.file", "inlet.table", "inlet.fourier"}) ==
      "inlet.value") {
    const Value& value = settings.value("inlet.value");
    if (value.is_text() && !is_quantity(value.text())) {
      const Expression expression(value.text(), {"t", "y"}, settings.place("inlet.value"));
      if (expression.uses("y") && type != "velocity")
        settings.refuse(
            "inlet.value",
            "only a velocity may depend on y. Set inlet.type = \"velocity\", or leave y out.");
      if (expression.uses("y")) {
        read_velocity_field(settings, expression, inlet);
        return inlet;
      }
    }
  }
  inlet.signal = read_signal(settings, "inlet", inlet_dimension(inlet.type, axisymmetric), horizon);
  if (type == "pressure") return inlet;
  const std::string& profile = settings.text("inlet.profile");
  if (profile == "parabolic") inlet.profile = InletSettings::Profile::parabolic;
  if (profile == "plug") inlet.profile = InletSettings::Profile::plug;
  return inlet;
}

OutletSettings read_outlet(const Settings& settings, bool axisymmetric, double reference_pressure,
                           double horizon) {
  OutletSettings outlet;
  const std::string& type = settings.text("outlet.type");
  const Dimension resistance = dim::pressure / dim::flow(axisymmetric);
  outlet.absorbing = type == "absorbing";
  if (type == "resistance") {
    const std::string key = settings.one_of({"outlet.resistance", "outlet.proximal_resistance"});
    outlet.proximal_resistance =
        settings.quantity(key.empty() ? "outlet.resistance" : key, resistance);
  }
  if (type == "windkessel") {
    outlet.proximal_resistance = settings.quantity("outlet.proximal_resistance", resistance);
    outlet.compliance = settings.quantity("outlet.compliance", dim::time / resistance);
    outlet.distal_resistance = settings.quantity("outlet.distal_resistance", resistance);
  }
  if (has_signal(settings, "outlet")) {
    outlet.signal = read_signal(settings, "outlet", dim::pressure, horizon);
  } else {
    outlet.signal =
        Signal::constant(type == "pressure" || outlet.absorbing ? reference_pressure : 0);
    settings.choose("outlet.value", outlet.signal.mean);
  }
  return outlet;
}

}  // namespace

Dimension inlet_dimension(InletSettings::Type type, bool axisymmetric) {
  if (type == InletSettings::Type::pressure) return dim::pressure;
  return type == InletSettings::Type::flow ? dim::flow(axisymmetric) : dim::velocity;
}

Keys fluid_keys() {
  Keys keys = {
      Key("fluid.model", "`stokes` leaves out convection.")
          .choice({"stokes", "navier-stokes"})
          .by_default("stokes"),
      Key("fluid.density", "The fluid's density.").number(dim::density).above(0).required(),
      Key("fluid.viscosity", "The dynamic viscosity.").number(dim::viscosity).above(0).required(),
      Key("fluid.axis", "The condition on y = 0. Only a channel can have `no-slip`.")
          .choice({"symmetry", "no-slip"})
          .by_default("symmetry"),
      Key("fluid.degree", "The velocity's degree. The pressure's is one less.")
          .integer()
          .at_least(2)
          .at_most(8)
          .by_default(2),
      Key("fluid.convection",
          "`auto` is explicit in the steps where that is stable, and else implicit.")
          .choice({"explicit", "implicit"})
          .or_auto(),
      Key("fluid.backflow",
          "The strength of the damping where fluid enters by an open end. 1 takes away the energy "
          "that disturbances carry in.")
          .number()
          .at_least(0)
          .at_most(10)
          .by_default(1),
      Key("fluid.grad_div",
          "A bulk viscosity that keeps spurious divergence out of Navier-Stokes flow. `auto` is "
          "0.02 * density * radius * the peak velocity expected.")
          .number(dim::viscosity)
          .at_least(0)
          .or_auto(),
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
  append(
      keys,
      {Key("time.steady",
           "Solves for the steady flow, by Newton's method. A signal that repeats gives its mean, "
           "and any other its last value.")
           .flag()
           .by_default(false),
       Key("time.scheme", "The fluid's time scheme.")
           .choice({"bdf2", "backward-euler", "crank-nicolson"})
           .by_default("bdf2"),
       Key("coupling.load",
           "What loads the wall: the whole normal traction, or the pressure alone.")
           .choice({"traction", "pressure"})
           .by_default("traction"),
       Key("solver.method",
           "The fluid's linear solver. `auto` is direct up to 400000 unknowns, and for a steady "
           "flow.")
           .choice({"direct", "krylov"})
           .or_auto(),
       Key("solver.tolerance",
           "The relative residual at which the fluid's own iterations stop. `auto` is "
           "coupling.tolerance over 1e5 under Dirichlet-Neumann, which amplifies their error, "
           "and else over 100; at least 1e-13. It is 1e-8 for a rigid wall or a steady "
           "flow, where it bounds the last change of Newton's method.")
           .number()
           .at_least(1e-15)
           .below(1)
           .or_auto()});
  return keys;
}

FluidSettings read_fluid(const Settings& settings, bool axisymmetric, double reference_pressure,
                         double horizon, bool loads_wall) {
  using Convection = FluidSettings::Convection;
  FluidSettings fluid;
  fluid.density = settings.number("fluid.density");
  fluid.viscosity = settings.number("fluid.viscosity");
  fluid.degree = settings.integer("fluid.degree");
  fluid.no_slip_axis = settings.text("fluid.axis") == "no-slip";
  if (fluid.no_slip_axis && axisymmetric)
    settings.refuse("fluid.axis",
                    "a tube's axis is a line, which cannot hold the fluid. Use \"symmetry\", or "
                    "geometry.shape = \"channel\".");
  const bool steady = settings.flag("time.steady");
  if (settings.text("fluid.model") == "navier-stokes") {
    const std::string treatment = steady ? "implicit" : settings.text("fluid.convection");
    fluid.convection = Convection::automatic;
    if (treatment == "explicit") fluid.convection = Convection::always_explicit;
    if (treatment == "implicit") fluid.convection = Convection::always_implicit;
    fluid.backflow = settings.number("fluid.backflow");
  }
  const std::string scheme = steady ? "" : settings.text("time.scheme");
  if (steady) fluid.scheme = TimeScheme::steady;
  if (scheme == "backward-euler") fluid.scheme = TimeScheme::backward_euler;
  if (scheme == "crank-nicolson") fluid.scheme = TimeScheme::crank_nicolson;
  fluid.pressure_load = loads_wall && settings.text("coupling.load") == "pressure";
  fluid.reference_pressure = reference_pressure;
  fluid.inlet = read_inlet(settings, axisymmetric, horizon);
  fluid.outlet = read_outlet(settings, axisymmetric, reference_pressure, horizon);
  return fluid;
}

SolverSettings read_solver(const Settings& settings, double unknowns, double tolerance) {
  const std::string& method = settings.text("solver.method");
  const bool steady = settings.flag("time.steady");
  if (steady && method == "krylov")
    settings.refuse("solver.method",
                    "the Krylov solver's preconditioner needs a time step. For a steady flow use "
                    "\"direct\", on several ranks if it is large.");
  const bool direct =
      steady || method == "direct" || (method == "auto" && unknowns <= most_unknowns_for_direct);
  return {direct ? SolverSettings::Method::direct : SolverSettings::Method::krylov,
          settings.is_auto("solver.tolerance") ? tolerance : settings.number("solver.tolerance")};
}

}  // namespace intima
