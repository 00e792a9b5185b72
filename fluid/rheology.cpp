#include "intima/fluid/rheology.h"

namespace intima {

// The defaults are those for blood of Cho and Kensey, "Effects of the non-Newtonian viscosity of
// blood on flows in a diseased arterial vessel".
Keys rheology_keys() {
  return {Key("fluid.rheology",
              "`carreau-yasuda` has the viscosity mu + (zero_shear_viscosity - mu) * (1 + "
              "(relaxation_time * shear rate)^transition)^((power_index - 1) / transition), where "
              "mu is fluid.viscosity. The defaults are Cho and Kensey's for blood. `casson` has "
              "(sqrt(mu) + sqrt(yield_stress / shear rate))^2.")
              .choice({"newtonian", "carreau-yasuda", "casson"})
              .by_default("newtonian"),
          Key("fluid.zero_shear_viscosity", "The viscosity at rest. `auto` is 56 cP.")
              .number(dimension::viscosity)
              .above(0)
              .or_auto(),
          Key("fluid.relaxation_time", "1 over the shear rate at which thinning sets in.")
              .number(dimension::time)
              .at_least(0)
              .by_default(1.902),
          Key("fluid.power_index", "The exponent of the stress in the shear rate, where it thins.")
              .number()
              .above(0)
              .at_most(1)
              .by_default(0.22),
          Key("fluid.transition", "Yasuda's exponent. 2 gives Carreau's law.")
              .number()
              .at_least(0.1)
              .at_most(10)
              .by_default(1.25),
          Key("fluid.yield_stress", "Of Casson's law. `auto` is 5 mPa.")
              .number(dimension::pressure)
              .at_least(0)
              .or_auto(),
          Key("fluid.least_shear_rate", "Below this, Casson's viscosity rises no further.")
              .number(dimension::frequency)
              .above(0)
              .by_default(0.5)};
}

Rheology read_rheology(const Settings& settings) {
  if (settings.text("fluid.rheology") == "newtonian") return {};
  const double thin = settings.number("fluid.viscosity");
  if (settings.text("fluid.rheology") == "casson") {
    const Rheology casson{
        .yield_stress = settings.number_or(
            "fluid.yield_stress", parse_quantity("5 mPa", dimension::pressure, settings.units())),
        .least_rate = settings.number("fluid.least_shear_rate"),
        .viscosity = thin};
    if (casson.excess(0) > 1000 * thin)
      settings.refuse("fluid.least_shear_rate",
                      "the viscosity at rest would be over 1000 times fluid.viscosity. Raise this "
                      "rate, or lower fluid.yield_stress.");
    return casson;
  }
  const double thick =
      settings.number_or("fluid.zero_shear_viscosity",
                         parse_quantity("56 cP", dimension::viscosity, settings.units()));
  if (thick < thin || thick > 1000 * thin)
    settings.refuse("fluid.zero_shear_viscosity",
                    "give 1 to 1000 times fluid.viscosity, which is that at high shear.");
  return {thick - thin, settings.number("fluid.relaxation_time"),
          settings.number("fluid.power_index"), settings.number("fluid.transition")};
}

}  // namespace intima
