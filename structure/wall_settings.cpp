#include "intima/structure/wall_settings.h"

namespace intima {
namespace {

WallEnd wall_end(const Value& word) {
  if (word.is("clamped")) return WallEnd::clamped;
  return word.is("free") ? WallEnd::free : WallEnd::absorbing;
}

Key material_key(const std::string& name, const std::string& help, Dimension dimension) {
  return profile_key(name, help, dimension).with_fields().per_name();
}

}  // namespace

Keys wall_keys() {
  namespace dim = dimension;
  Keys keys = {
      Key("wall.model",
          "A `string` moves along its normal, in 2D. A `membrane` moves in all directions, in 3D, "
          "where it is the default. A `rigid` wall needs none of the keys below, and no coupling.")
          .choice({"string", "membrane", "rigid"})
          .by_default("string"),
      material_key("wall.density", "The wall's density.", dim::density)
          .above(0)
          .required_unless("wall.model", "rigid"),
      material_key("wall.thickness", "The wall's thickness.", dim::length)
          .above(0)
          .required_unless("wall.model", "rigid"),
      material_key("wall.young_modulus", "Young's modulus.", dim::pressure)
          .above(0)
          .required_unless("wall.model", "rigid"),
      material_key("wall.poisson_ratio", "Poisson's ratio.", dim::none)
          .above(-1)
          .at_most(0.5)
          .by_default(0.5),
      profile_key("wall.tension",
                  "The force per length that straightens a string. `auto` is young_modulus * "
                  "thickness / (2 (1 + poisson_ratio)).",
                  dim::tension)
          .at_least(0)
          .or_auto(),
      material_key("wall.damping", "The load per velocity with which the surroundings resist.",
                   dim::pressure / dim::velocity)
          .at_least(0)
          .by_default(0),
      material_key("wall.support", "The load per displacement with which the surroundings resist.",
                   dim::pressure / dim::length)
          .at_least(0)
          .by_default(0),
      Key("wall.fields_file",
          "In 3D, a .vtp or .vtu file whose fields the expressions above may name, as they may the "
          "mesh's own. The nearest point counts.")
          .path(),
      profile_key("wall.viscoelasticity", "The viscous counterpart of the tension.",
                  dim::tension * dim::time)
          .at_least(0)
          .by_default(0),
      Key("wall.reference_pressure", "The pressure at which the wall is at rest.")
          .number(dim::pressure)
          .by_default(0),
      Key("wall.ends",
          "The condition at all ends, or at the inlets and at the outlets. In 3D a `free` end "
          "slides in the plane of its cap.")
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
  if (settings.text("wall.model") == "membrane")
    settings.refuse("wall.model",
                    "a membrane needs geometry.dimension = 3. Leave wall.model out, to get the "
                    "thin wall of either dimension.");
  settings.sections_for("wall", {});
  if (wall.rigid) return wall;
  wall.density = read_profile(settings, "wall.density");
  wall.thickness = read_profile(settings, "wall.thickness");
  wall.young_modulus = read_profile(settings, "wall.young_modulus");
  wall.poisson_ratio = read_profile(settings, "wall.poisson_ratio");
  wall.support = read_profile(settings, "wall.support");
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
