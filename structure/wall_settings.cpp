#include "intima/structure/wall_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "intima/core/text.h"
#include "intima/structure/equivalent_string.h"
#include "intima/structure/materials/material.h"

namespace intima {
namespace {

WallEnd wall_end(const Value& word) {
  if (word.is("clamped")) return WallEnd::clamped;
  return word.is("free") ? WallEnd::free : WallEnd::absorbing;
}

std::vector<std::string> material_names() {
  std::vector<std::string> names;
  for (const auto& [name, entry] : materials().entries()) names.push_back(name);
  return names;
}

Key law_key() {
  std::string help =
      "How a thin wall's pressure grows with its displacement eta. `exponential`: as "
      "reference_pressure * exp(stiffness_index * eta / radius). `olufsen`: by k * eta * radius / "
      "(radius + eta), where k is the `linear` stiffness. A solid is `linear`, or one of these.";
  std::vector<std::string> words = {"linear", "exponential", "olufsen"};
  for (const auto& [name, entry] : materials().entries()) {
    words.push_back(name);
    help += " `" + name + "`: " + entry.help;
  }
  return Key("wall.law", help).choice(words).by_default("linear");
}

/// Where one wall's keys stand.
struct WallKeys {
  /// In the first section that has it, or else in the last that may.
  std::string operator[](const std::string& name) const {
    std::string last;
    for (const std::string& section : sections) {
      std::string key = fmt::format("{}.{}", section, name);
      if (settings.has(key)) return key;
      if (section == sections.back()) last = settings.declares(key) ? key : "wall." + name;
    }
    return last;
  }
  Profile profile(const std::string& name) const {
    return read_profile(settings, (*this)[name], radius, parsed);
  }

  Profile support() const {
    return has_support(settings, (*this)["support"]) ? profile("support") : 0.0;
  }

  const Settings& settings;
  std::vector<std::string> sections;
  const Profile& radius;
  Expressions& parsed;
};

Profile shear_stiffness(const WallSettings& wall) {
  const auto at = [wall](double x) {
    return wall.young_modulus(x) * wall.thickness(x) / (2 * (1 + wall.poisson_ratio(x)));
  };
  const bool constant = wall.young_modulus.is_constant() && wall.thickness.is_constant() &&
                        wall.poisson_ratio.is_constant();
  return constant ? Profile(at(0)) : Profile(at);
}

/// Takes the stiffness index from the modulus, or else the modulus from the index. Only a string
/// is `stretched` along the vessel, and so needs a modulus beside an index.
void read_exponential(const WallKeys& keys, bool stretched, WallSettings& wall) {
  const Settings& settings = keys.settings;
  const double reference = exponential_reference(settings, keys["reference_pressure"]);
  const auto index_per_modulus = [=, radius = keys.radius](double x) {
    return wall.thickness(x) / ((1 - std::pow(wall.poisson_ratio(x), 2)) * radius(x) * reference);
  };
  if (settings.is_auto(keys["stiffness_index"])) {
    wall.young_modulus = keys.profile("young_modulus");
    wall.stiffness_index =
        Profile([=](double x) { return wall.young_modulus(x) * index_per_modulus(x); });
    return;
  }
  const Profile index = wall.stiffness_index = keys.profile("stiffness_index");
  wall.own_hoop = [=](double x, double at) { return index(x) * reference / at; };
  // The modulus is left with only the tension to set.
  wall.young_modulus =
      stretched && settings.has("wall.young_modulus") && settings.is_auto("wall.tension")
          ? keys.profile("young_modulus")
          : Profile([=](double x) { return index(x) / index_per_modulus(x); });
}

/// How a thin wall resists a pressure.
void read_hoop(const WallKeys& keys, bool stretched, WallSettings& wall) {
  const bool exponential = wall.law == WallLaw::exponential;
  if (stretched || !exponential || keys.settings.is_auto(keys["stiffness_index"])) {
    wall.thickness = keys.profile("thickness");
    wall.poisson_ratio = keys.profile("poisson_ratio");
  }
  wall.support = keys.support();
  if (exponential)
    read_exponential(keys, stretched, wall);
  else
    wall.young_modulus = keys.profile("young_modulus");
}

void read_string(const WallKeys& keys, bool moves, WallSettings& wall) {
  const Settings& settings = keys.settings;
  wall.density = keys.profile("density");
  read_hoop(keys, true, wall);
  wall.tension = settings.is_auto("wall.tension") ? shear_stiffness(wall)
                                                  : read_profile(settings, "wall.tension");
  if (settings.is_auto("wall.tension") && wall.tension.is_constant())
    settings.choose("wall.tension", wall.tension(0));
  if (!moves) return;
  wall.damping = keys.profile("damping");
  wall.viscoelasticity = read_profile(settings, "wall.viscoelasticity");
}

WallMaterial read_material(WallKeys keys, const std::string& law, const std::string& section,
                           bool outermost, bool moves) {
  keys.sections = {section};
  const auto& entry = materials().entries().at(law);
  WallMaterial material{keys.profile("density"), 0.0, keys.profile("poisson_ratio"),
                        outermost && moves ? keys.profile("damping") : 0.0,
                        outermost ? keys.support() : 0.0};
  for (const Key& key : entry.keys) {
    const std::string name = key.name().substr(key.name().find('.') + 1);
    material.parameters[name] = keys.profile(name);
  }
  if (const auto modulus = entry.traits.young_modulus)
    material.young_modulus = Profile([=](double x) { return modulus(material.at(x)); });
  else
    material.young_modulus = keys.profile("young_modulus");
  return material;
}

void read_solid(const WallKeys& keys, const std::vector<std::string>& sections,
                const WallPlace& place, bool moves, WallSettings& wall) {
  if (wall.law != WallLaw::linear) wall.solid_law = keys.settings.text(keys["law"]);
  if (place.mesh == nullptr) {
    wall.thickness = keys.profile("thickness");
    wall.take(read_material(keys, wall.solid_law, "wall", true, moves));
  } else {
    const std::vector<int> outermost = place.mesh->layers_along(SolidMesh::outside);
    for (const std::string& section : sections)
      wall.layers.push_back(read_material(
          keys, wall.solid_law, section,
          std::count(outermost.begin(), outermost.end(), std::ssize(wall.layers)) > 0, moves));
    average_layers(*place.mesh, wall);
  }
  wall.tension = shear_stiffness(wall);
  wall.own_hoop = solid_stiffness(wall, place);
}

}  // namespace

MaterialParameters WallMaterial::at(double x) const {
  MaterialParameters here{young_modulus(x), std::min(poisson_ratio(x), most_poisson_ratio)};
  for (const auto& [name, profile] : parameters) here.own[name] = profile(x);
  return here;
}

Keys wall_keys() {
  namespace dim = dimension;
  Keys keys = {
      Key("wall.model",
          "A `string` moves along its normal, in 1D and 2D. A `membrane` moves in all directions, "
          "in 3D, "
          "where it is the default. A `solid` is a thick wall in 2D, of one thickness or from a "
          "mesh with layers. A `rigid` wall needs none of the keys below, and no coupling.")
          .choice({"string", "membrane", "rigid", "solid"})
          .by_default("string"),
      law_key(),
      material_key("stiffness_index",
                   "Of the exponential law. `auto` makes it as stiff at rest as the linear one.",
                   dim::none)
          .above(0)
          .at_most(1e6)
          .or_auto(),
      material_key("density", "The wall's density. In 1D it has no mass.", dim::density)
          .above(0)
          .required_unless("wall.model", "rigid")
          .required_unless("geometry.dimension", "1"),
      material_key("thickness", "The wall's thickness. A solid from a mesh needs none.",
                   dim::length)
          .above(0)
          .required_unless("wall.model", "rigid")
          .required_unless("wall.model", "solid"),
      material_key("young_modulus", "Young's modulus.", dim::pressure)
          .above(0)
          .required_unless("wall.model", "rigid")
          .required_unless("wall.stiffness_index", ""),
      material_key("poisson_ratio", "Poisson's ratio. A solid takes 0.5 for 0.49999.", dim::none)
          .above(-1)
          .at_most(0.5)
          .by_default(0.5),
      profile_key("wall.tension",
                  "The force per length that straightens a string. `auto` is young_modulus * "
                  "thickness / (2 (1 + poisson_ratio)).",
                  dim::tension)
          .at_least(0)
          .or_auto(),
      material_key("damping",
                   "The load per velocity with which the surroundings resist, or a wall that is "
                   "viscoelastic after Kelvin and Voigt.",
                   dim::pressure / dim::velocity)
          .at_least(0)
          .by_default(0),
      material_key("support",
                   "The load per displacement with which the surroundings resist, in every "
                   "direction. `auto` is 0, and in 3D holds the vessel by wall.tethering.",
                   dim::pressure / dim::length)
          .at_least(0)
          .or_auto()
          .kept_on_resume(),
      Key("wall.tethering",
          "In 3D, a spring that acts only along the wall, as a multiple of the wall's hoop "
          "stiffness, with the dashpot that damps the vessel's sway critically. `auto` is 10 where "
          "wall.support is `auto`, and else 0.")
          .number()
          .at_least(0)
          .at_most(1e4)
          .or_auto()
          .per_name()
          .kept_on_resume(),
      Key("wall.fields_file",
          "In 3D, a .vtp or .vtu file whose fields the expressions above may name, as they may the "
          "mesh's own. The nearest point counts.")
          .path(),
      profile_key("wall.viscoelasticity", "The viscous counterpart of the tension.",
                  dim::tension * dim::time)
          .at_least(0)
          .by_default(0),
      Key("wall.reference_pressure",
          "The pressure at which the wall has the given shape. `auto` is the outlets' diastolic "
          "pressure: in a steady run their pressure, and from rest their first. For a solid, or "
          "beside "
          "an initial_pressure, it is 0.")
          .number(dim::pressure)
          .or_auto()
          .kept_on_resume(),
      Key("wall.ends",
          "The condition at all ends, or at the inlets and at the outlets. A `free` end "
          "of a membrane or a solid slides in the plane of the vessel's end.")
          .choice({"clamped", "free", "absorbing"})
          .list(2, 2, true)
          .by_default("clamped"),
      Key("wall.cells",
          "The number of equal cells. `auto` takes the cells of the fluid's boundary.")
          .integer()
          .at_least(1)
          .at_most(20000)
          .or_auto(),
      Key("wall.cells_across",
          "The cells through a solid of one thickness. `auto` is 2, or more for a very thick one.")
          .integer()
          .at_least(1)
          .at_most(100)
          .or_auto(),
      Key("wall.degree", "The degree of the elements. `auto` is fluid.degree.")
          .integer()
          .at_least(1)
          .at_most(8)
          .or_auto()};
  for (const auto& [name, entry] : materials().entries()) {
    append(keys, entry.keys);
    if (entry.traits.young_modulus != nullptr)
      std::ranges::find(keys, "wall.young_modulus", &Key::name)->required_unless("wall.law", name);
  }
  append(keys,
         newmark_keys(
             "wall",
             "`auto` is 1 under explicit Robin-Neumann, and else 1/2, plus a solid's wall.alpha."));
  keys.push_back(Key("wall.alpha",
                     "Bossak's weight, with which a solid's step damps what it cannot resolve and "
                     "stays of second order. "
                     "`auto` is 0.25, or 0 where theta is set otherwise.")
                     .number()
                     .at_least(0)
                     .at_most(1)
                     .or_auto());
  return keys;
}

WallLaw read_wall_law(const Settings& settings, const std::string& key, bool solid) {
  const std::string& name = settings.text(key);
  if (name == "linear") return WallLaw::linear;
  if (solid != materials().entries().contains(name))
    settings.refuse(key, solid ? "this is a thin wall's law. A solid is \"linear\" or \"" +
                                     join(material_names(), "\" or \"") + "\"."
                               : "this is a thick wall's law. In 2D, set wall.model = \"solid\".");
  if (solid) return WallLaw::st_venant_kirchhoff;
  return name == "olufsen" ? WallLaw::olufsen : WallLaw::exponential;
}

double read_reference_pressure(const Settings& settings, const std::string& key) {
  return settings.is_auto(key) ? 0 : settings.number(key);
}

double exponential_reference(const Settings& settings, const std::string& key) {
  const double reference = read_reference_pressure(settings, key);
  if (!(reference > 0))
    settings.refuse(
        key,
        "the exponential law multiplies it, so it must be above 0. Give the pressure at "
        "which the vessel has its radius, such as \"80 mmHg\".");
  return reference;
}

bool has_support(const Settings& settings, const std::string& key) {
  if (!settings.is_auto(key)) return true;
  settings.choose(settings.holder(key), 0);
  return false;
}

WallSettings read_wall(const Settings& settings, bool dissipative, bool moves) {
  return read_wall(settings, {}, dissipative, moves);
}

WallSettings read_wall(const Settings& settings, const WallPlace& place, bool dissipative,
                       bool moves) {
  WallSettings wall;
  wall.rigid = settings.text("wall.model") == "rigid";
  wall.solid = settings.text("wall.model") == "solid";
  if (settings.text("wall.model") == "membrane")
    settings.refuse("wall.model",
                    "a membrane needs geometry.dimension = 3. Leave wall.model out, to get the "
                    "thin wall of either dimension.");
  const std::vector<std::string> sections = settings.sections_for(
      "wall", place.mesh != nullptr ? place.mesh->layers : std::vector<std::string>());
  if (wall.rigid) return wall;
  Expressions parsed;
  const WallKeys keys{settings, {"wall"}, place.radius, parsed};
  wall.law = read_wall_law(settings, keys["law"], wall.solid);
  const Value& ends = settings.value("wall.ends");
  for (int i = 0; i < 2; ++i) wall.ends[i] = wall_end(ends.item(i));
  if (wall.solid)
    read_solid(keys, sections, place, moves, wall);
  else
    read_string(keys, moves, wall);
  if (!moves) return wall;
  const bool own_step = dissipative || settings.has("wall.theta") || settings.has("wall.zeta");
  const double alpha = wall.solid && settings.text("wall.scheme") == "newmark"
                           ? settings.number_or("wall.alpha", own_step ? 0 : 0.25)
                           : 0;
  wall.newmark = read_newmark(settings, "wall", dissipative ? 1 : 0.5 + alpha);
  wall.newmark.alpha = alpha;
  if (wall.newmark.theta < 0.5 + alpha - 1e-12)
    settings.refuse("wall.theta", "below 1/2 + wall.alpha every step is unstable. Leave it out.");
  // Only then is the inertia of a thick wall's interface its own.
  if (wall.solid && dissipative) wall.newmark.lumped = true;
  return wall;
}

Ring WallSettings::ring(double x, double radius, double reference_pressure) const {
  if (rigid) return {.radius = radius, .reference_pressure = reference_pressure};
  return {radius,
          hoop(x, radius) - support(x),
          law == WallLaw::exponential ? radius / stiffness_index(x) : radius,
          support(x),
          damping(x),
          reference_pressure,
          solid ? WallLaw::linear : law};
}

RingReader::Rings RingReader::read(const std::vector<std::string>& sections,
                                   const Profile& radius) {
  const WallKeys keys{settings_, sections, radius, parsed_};
  Rings rings{{}, read_reference_pressure(settings_, keys["reference_pressure"])};
  WallSettings& wall = rings.wall;
  if (settings_.text(keys["model"]) == "solid")
    settings_.refuse(keys["model"],
                     "a solid needs a vessel in 2D. Use \"string\", or resolve this vessel with a "
                     "case of its own.");
  wall.rigid = settings_.text(keys["model"]) == "rigid";
  if (wall.rigid) return rings;
  wall.law = read_wall_law(settings_, keys["law"], false);
  read_hoop(keys, false, wall);
  if (moves_) wall.damping = keys.profile("damping");
  if (moves_ && settings_.has(keys["viscoelasticity"]))
    settings_.warn(keys["viscoelasticity"],
                   "it damps the tension along the wall, which 1D leaves out. For a viscoelastic "
                   "wall give wall.damping, the pressure per velocity of the wall.");
  return rings;
}

}  // namespace intima
