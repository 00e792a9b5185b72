#include "intima/fluid/fluid_settings.h"

namespace intima {
namespace {

namespace dim = dimension;

/// Above this the factors take over 3 kB for each unknown.
constexpr double most_unknowns_for_direct = 400000;

}  // namespace

Keys fluid_keys() {
  Keys keys = {
      Key("fluid.model", "`stokes` leaves out convection.")
          .choice({"stokes", "navier-stokes"})
          .by_default("navier-stokes")
          .kept_on_resume(),
      Key("fluid.domain",
          "A `moving` domain follows the wall with its mesh, and a `fixed` one feels it through "
          "its boundary. The default is `fixed` if the case has a coupling.transpiration, or a "
          "fluid of your own that cannot move.")
          .choice({"fixed", "moving"})
          .by_default("moving")
          .kept_on_resume(),
      Key("fluid.density", "The fluid's density.").number(dim::density).above(0).required(),
      Key("fluid.viscosity",
          "The dynamic viscosity; of a shear-thinning fluid, that at high shear. Only in 1D may it "
          "be "
          "0.")
          .number(dim::viscosity)
          .at_least(0)
          .required(),
      Key("fluid.axis", "The condition on y = 0. Only a channel can have `no-slip`.")
          .choice({"symmetry", "no-slip"})
          .by_default("symmetry"),
      Key("fluid.degree",
          "The velocity's degree. From 2 on, the pressure's is one less. In 3D it is 1 or 2, and "
          "by default 1, which gives stabilised linear elements.")
          .integer()
          .at_least(1)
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
          .or_auto()
          .kept_on_resume(),
      Key("fluid.stabilisation_time",
          "In 3D, the longest that the stabilisation remembers a residual. `auto` is 1 over the "
          "signals' angular frequency.")
          .number(dim::time)
          .above(0)
          .or_auto()
          .kept_on_resume()};
  append(keys, rheology_keys());
  append(keys, end_keys());
  append(
      keys,
      {Key("time.steady",
           "Solves for the steady flow, by Newton's method, or in 3D by Picard's. A signal that "
           "repeats gives its mean, and any other its last value.")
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
           "flow. In 3D it is always `krylov`.")
           .choice({"direct", "krylov"})
           .or_auto(),
       Key("solver.tolerance",
           "The relative residual at which the fluid's own iterations stop. `auto` is "
           "coupling.tolerance over 1e5 under Dirichlet-Neumann, which amplifies their error, or "
           "over 1000 on a moving domain, "
           "and else over 100; at least 1e-13. It is 1e-8 for a rigid wall or a steady "
           "flow, where it bounds the last change of Newton's method. In 3D it bounds the "
           "estimated relative error, and `auto` is 1e-6, or coupling.tolerance if that is less; a "
           "tenth of that under Dirichlet-Neumann and for a steady flow, and a thousandth under "
           "Newton-Krylov.")
           .number()
           .at_least(1e-15)
           .below(1)
           .or_auto()});
  return keys;
}

FluidSettings read_blood(const Settings& settings, double reference_pressure) {
  FluidSettings fluid;
  fluid.density = settings.number("fluid.density");
  fluid.viscosity = settings.number("fluid.viscosity");
  fluid.rheology = read_rheology(settings);
  if (settings.text("fluid.model") == "navier-stokes")
    fluid.convection = FluidSettings::Convection::always_implicit;
  if (settings.flag("time.steady")) fluid.scheme = TimeScheme::steady;
  fluid.reference_pressure = reference_pressure;
  return fluid;
}

TimeScheme read_time_scheme(const Settings& settings) {
  const std::string& scheme = settings.text("time.scheme");
  if (scheme == "backward-euler") return TimeScheme::backward_euler;
  return scheme == "crank-nicolson" ? TimeScheme::crank_nicolson : TimeScheme::bdf2;
}

FluidSettings read_fluid_alone(const Settings& settings, double reference_pressure,
                               bool loads_wall) {
  if (settings.number("fluid.viscosity") == 0)
    settings.refuse("fluid.viscosity", "0 is out of range in 2D and 3D. Give a value above 0.");
  FluidSettings fluid = read_blood(settings, reference_pressure);
  if (fluid.convects()) fluid.backflow = settings.number("fluid.backflow");
  if (fluid.scheme != TimeScheme::steady) fluid.scheme = read_time_scheme(settings);
  fluid.pressure_load = loads_wall && settings.text("coupling.load") == "pressure";
  if (settings.has("coupling.transpiration")) settings.prefer("fluid.domain", "fixed");
  fluid.moving = loads_wall && settings.text("fluid.domain") == "moving";
  return fluid;
}

FluidSettings read_fluid(const Settings& settings, bool axisymmetric, double reference_pressure,
                         double horizon, bool loads_wall) {
  using Convection = FluidSettings::Convection;
  FluidSettings fluid = read_fluid_alone(settings, reference_pressure, loads_wall);
  fluid.degree = settings.integer("fluid.degree");
  if (fluid.degree == 1)
    settings.refuse("fluid.degree", "1 is out of range in 2D. Give a value of at least 2.");
  fluid.no_slip_axis = settings.text("fluid.axis") == "no-slip";
  if (fluid.no_slip_axis && axisymmetric)
    settings.refuse("fluid.axis",
                    "a tube's axis is a line, which cannot hold the fluid. Use \"symmetry\", or "
                    "geometry.shape = \"channel\".");
  if (fluid.convection != Convection::none && fluid.scheme != TimeScheme::steady) {
    if (settings.is_auto("fluid.convection")) fluid.convection = Convection::automatic;
    if (settings.text("fluid.convection") == "explicit")
      fluid.convection = Convection::always_explicit;
  }
  fluid.inlet = read_inlets(settings, {"inlet"}, axisymmetric, horizon)[0];
  fluid.outlet = read_outlets(settings, {"outlet"}, axisymmetric, reference_pressure, horizon)[0];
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
