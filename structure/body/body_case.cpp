#include "intima/structure/body/body_case.h"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "intima/core/settings/expression.h"
#include "intima/core/text.h"

namespace intima {
namespace {

/// It changes the volume by 2e-8 of the strain, far less than the elements do.
constexpr double stiffest_ratio = 0.49999999;

std::string short_name(const Key& key) {
  return key.name().substr(key.name().find('.') + 1);
}

Key solid_key(const std::string& name, const std::string& help, Dimension dimension) {
  return Key("solid." + name, help).number(dimension).expression({"x", "y", "z"}).per_name();
}

/// A number, or an expression in the place at rest.
class Property {
 public:
  Property(const Settings& settings, const std::string& key)
      : key_(&settings.key(key)), place_(settings.place(key)) {
    const Value& value = settings.value(key);
    if (value.is_list()) settings.refuse(key, "give a number, or an expression in x, y and z.");
    if (value.is_number())
      constant_ = value.number();
    else
      expression_ = settings.at_key(key, [&] {
        return Expression(value.text(), {"x", "y", "z"}, place_);
      });
  }

  bool is_constant() const { return !expression_; }

  double operator()(const Point3& at) const {
    if (!expression_) return constant_;
    const double value = (*expression_)({at.x(), at.y(), at.z()});
    if (!key_->in_range(value))
      throw InputError(fmt::format("{}it is {:g} at {}, which is out of range. Give values {}.",
                                   place_, value, place_text(at), key_->describe_range()));
    return value;
  }

 private:
  const Key* key_;
  std::string place_;
  double constant_ = 0;
  std::optional<Expression> expression_;
};

/// The axial, the radial and the hoop direction at each place.
std::function<Eigen::Matrix3d(const Point3&)> read_axes(const Settings& settings,
                                                        const std::string& section, int dimension) {
  const auto direction = [&](const std::string& key) {
    return read_boundary_value(settings, key, 3, dimension::none);
  };
  const BoundaryValue axis = direction(section + ".axis");
  const BoundaryValue hoop =
      settings.has(section + ".hoop") ? direction(section + ".hoop") : nullptr;
  if (dimension == 3 && !hoop && !settings.has(section + ".axis"))
    settings.warn(section + ".law",
                  "its fibres are taken to wind round the x axis. For others, give the solid's "
                  "`axis` or `hoop`.");
  return [=, place = settings.place(section + (hoop ? ".hoop" : ".axis"))](const Point3& at) {
    const Point3 along = axis(at, 0);
    const Point3 round = hoop ? hoop(at, 0) : dimension == 2 ? Point3::UnitZ() : along.cross(at);
    const Point3 out = round.cross(along);
    if (!(out.norm() > 1e-6 * round.norm() * along.norm()))
      throw InputError(fmt::format(
          "{}at {} the axis and the hoop direction are parallel, or one is zero. Give two others.",
          place, place_text(at.head(dimension))));
    Eigen::Matrix3d axes;
    axes << out.cross(round).normalized(), out.normalized(), round.normalized();
    return axes;
  };
}

BodyCase::Region read_region(const Settings& settings, const std::string& section, int dimension,
                             bool moves) {
  const auto key = [&](const std::string& name) { return section + "." + name; };
  const bool large = settings.text(key("law")) != "linear";
  const std::string law = large ? settings.text(key("law")) : "st-venant-kirchhoff";
  const auto& entry = materials().entries().at(law);
  BodyCase::Region region{.may_float = moves && settings.flag(key("floating"))};
  if (settings.has(key("gravity")))
    region.gravity = read_boundary_value(settings, key("gravity"), dimension,
                                         dimension::velocity / dimension::time)(Point3::Zero(), 0);

  std::map<std::string, Property> given;
  const auto read = [&](const std::string& name) { given.try_emplace(name, settings, key(name)); };
  read("poisson_ratio");
  if (entry.traits.young_modulus == nullptr) read("young_modulus");
  if (moves || settings.has(key("gravity")) || settings.has(key("density"))) read("density");
  for (const Key& own : entry.keys) read(short_name(own));
  const bool directed =
      entry.traits.has_fibres || settings.has(key("axis")) || settings.has(key("hoop"));
  const auto axes = directed ? read_axes(settings, section, dimension) : nullptr;

  region.properties = [=](const Point3& at) -> Solid<3>::Properties {
    MaterialParameters parameters;
    for (const auto& [name, property] : given) parameters.own[name] = property(at);
    parameters.poisson_ratio = std::min(parameters.own["poisson_ratio"], stiffest_ratio);
    parameters.young_modulus = parameters.own["young_modulus"];
    if (axes) parameters.axes = axes(at);
    return {make_material(law, parameters), parameters.own["density"], large};
  };
  if (!axes && std::ranges::all_of(given, [](auto& pair) { return pair.second.is_constant(); }))
    region.properties = [uniform = region.properties(Point3::Zero())](const Point3&) {
      return uniform;
    };
  return region;
}

}  // namespace

Keys solid_keys() {
  namespace dim = dimension;
  std::string help =
      "The material. A `rigid` solid stands still, and needs no other key. `linear`: Hooke's law "
      "for small displacements.";
  std::vector<std::string> laws = {"rigid", "linear"};
  Keys of_laws;
  for (const auto& [name, entry] : materials().entries()) {
    laws.push_back(name);
    help += " `" + name + "`: " + entry.help;
    for (const Key& key : entry.keys)
      append(of_laws, {key.copy_as("solid." + short_name(key), key.help())
                           .expression({"x", "y", "z"})
                           .table(0)
                           .per_name()});
  }
  const auto vector_key = [](const char* name, const char* help, Dimension dimension,
                             int shortest) {
    return Key(name, help).number(dimension).list(shortest, 3).per_name();
  };
  Keys keys = {
      Key("solid.law", help).choice(laws).by_default("st-venant-kirchhoff").per_name(),
      solid_key("density", "The solid's density. At rest it counts only under gravity.",
                dim::density)
          .above(0),
      solid_key("young_modulus", "Young's modulus.", dim::pressure).above(0),
      solid_key("poisson_ratio", "Poisson's ratio. At 0.5 the solid is incompressible.", dim::none)
          .above(-1)
          .at_most(0.5)
          .by_default(0.5),
      vector_key("solid.gravity", "The acceleration of gravity, which acts on the solid alone.",
                 dim::velocity / dim::time, 2),
      vector_key("solid.axis", "The axial direction, for a law with fibres.", dim::none, 3)
          .expression({"x", "y", "z"})
          .by_default(Value::List{1, 0, 0}),
      vector_key(
          "solid.hoop",
          "The hoop direction. By default z in 2D, and in 3D round the `axis` through the origin.",
          dim::none, 3)
          .expression({"x", "y", "z"}),
      Key("solid.floating", "Allows a solid that no boundary holds, in a run through time.")
          .flag()
          .by_default(false)
          .per_name()};
  append(keys, of_laws);
  append(keys, {Key("solid.degree",
                    "The degree of the elements. On triangles and tetrahedra it is at most 2.")
                    .integer()
                    .at_least(2)
                    .at_most(6)
                    .by_default(2),
                Key("solid.alpha",
                    "Bossak's weight, with which a step damps what it cannot resolve and stays of "
                    "second order. 0 is the trapezoidal rule.")
                    .number()
                    .at_least(0)
                    .at_most(1)
                    .by_default(0.25)});
  return keys;
}

bool is_rigid(const Settings& settings, const std::string& region) {
  return settings.text("solid." + region + ".law") == "rigid";
}

BodyCase read_body(const Settings& settings, const std::vector<std::string>& regions, int dimension,
                   double step, bool dissipative) {
  BodyCase body{.degree = settings.integer("solid.degree"), .step = step};
  for (const std::string& name : regions)
    body.regions.push_back(read_region(settings, "solid." + name, dimension, step > 0));
  if (step == 0) return body;
  const double alpha = dissipative ? 0 : settings.number("solid.alpha");
  const double theta = dissipative ? 1 : 0.5 + alpha;
  body.newmark = {.theta = theta, .zeta = std::pow(theta + 0.5, 2) / 4, .alpha = alpha};
  return body;
}

}  // namespace intima
