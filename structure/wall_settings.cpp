#include "intima/structure/wall_settings.h"

namespace intima {
namespace {

WallEnd wall_end(const Value& word) {
  if (word.is("clamped")) return WallEnd::clamped;
  return word.is("free") ? WallEnd::free : WallEnd::absorbing;
}

}  // namespace

Keys wall_keys() {
  namespace dim = dimension;
  Keys keys = {
      Key("wall.model",
          "A `string` moves along its normal. A `rigid` wall needs none of the keys below, and no "
          "coupling.")
          .choice({"string", "rigid"})
          .by_default("string"),
      profile_key("wall.density", "The wall's density.", dim::density)
          .above(0)
          .required_unless("wall.model", "rigid"),
      profile_key("wall.thickness", "The wall's thickness.", dim::length)
          .above(0)
          .required_unless("wall.model", "rigid"),
      profile_key("wall.young_modulus", "Young's modulus.", dim::pressure)
          .above(0)
          .required_unless("wall.model", "rigid"),
      profile_key("wall.poisson_ratio", "Poisson's ratio.", dim::none)
          .above(-1)
          .at_most(0.5)
          .by_default(0.5),
      profile_key("wall.tension",
                  "The force per length that straightens the wall. `auto` is young_modulus * "
                  "thickness / (2 (1 + poisson_ratio)).",
                  dim::tension)
          .at_least(0)
          .or_auto(),
      profile_key("wall.damping", "The load per velocity with which the surroundings resist.",
                  dim::pressure / dim::velocity)
          .at_least(0)
          .by_default(0),
      profile_key("wall.viscoelasticity", "The viscous counterpart of the tension.",
                  dim::tension * dim::time)
          .at_least(0)
          .by_default(0),
      Key("wall.reference_pressure", "The pressure at which the wall is at rest.")
          .number(dim::pressure)
          .by_default(0),
      Key("wall.ends", "The condition at both ends, or at the inlet and at the outlet.")
          .choice({"clamped", "free", "absorbing"})
          .list(2, 2, true)
          .by_default("clamped"),
      Key("wall.cells",
          "The number of equal cells. `auto` takes the cells of the fluid's boundary.")
          .integer()
          .at_least(1)
          .at_most(20000)
          .or_auto(),
      Key("wall.degree", "The degree of the elements. `auto` is fluid.degree.")
          .integer()
          .at_least(1)
          .at_most(8)
          .or_auto()};
  append(keys, newmark_keys("wall", "`auto` is 1 under explicit Robin-Neumann, and else 1/2."));
  return keys;
}

WallSettings read_wall(const Settings& settings, bool dissipative, bool moves) {
  WallSettings wall;
  wall.rigid = settings.text("wall.model") == "rigid";
  if (wall.rigid) return wall;
  wall.density = read_profile(settings, "wall.density");
  wall.thickness = read_profile(settings, "wall.thickness");
  wall.young_modulus = read_profile(settings, "wall.young_modulus");
  wall.poisson_ratio = read_profile(settings, "wall.poisson_ratio");
  const auto shear_stiffness = [wall](double x) {
    return wall.young_modulus(x) * wall.thickness(x) / (2 * (1 + wall.poisson_ratio(x)));
  };
  if (!settings.is_auto("wall.tension"))
    wall.tension = read_profile(settings, "wall.tension");
  else if (wall.young_modulus.is_constant() && wall.thickness.is_constant() &&
           wall.poisson_ratio.is_constant())
    wall.tension = settings.number_or("wall.tension", shear_stiffness(0));
  else
    wall.tension = Profile(shear_stiffness);
  const Value& ends = settings.value("wall.ends");
  for (int i = 0; i < 2; ++i) wall.ends[i] = wall_end(ends.item(i));
  if (!moves) return wall;
  wall.damping = read_profile(settings, "wall.damping");
  wall.viscoelasticity = read_profile(settings, "wall.viscoelasticity");
  wall.newmark = read_newmark(settings, "wall", dissipative ? 1 : 0.5);
  return wall;
}

}  // namespace intima
