#include "intima/core/ends/boundary_settings.h"

#include <fmt/format.h>

#include "intima/core/settings/expression.h"

namespace intima {
namespace {

bool is_expression(const Value& item) {
  return item.is_text() && !is_quantity(item.text()) && !item.is("free");
}

Value::List items_of(const Value& value) {
  return value.is_list() ? value.list() : Value::List{value};
}

}  // namespace

Keys boundary_keys() {
  return {
      Key("boundary.type",
          "`no-slip` and `clamped` hold a fluid or a solid. `slip` and `roller` allow no motion "
          "along the normal. A `pressure` follows the surface, and a `traction` keeps its "
          "direction and acts on the area at rest. A `displacement` is for solids. A `coupled` "
          "boundary is where a partner of preCICE's meets a mesh that lacks its region.")
          .choice({"no-slip", "slip", "clamped", "roller", "pressure", "traction", "displacement",
                   "coupled"})
          .per_name(),
      Key("boundary.value",
          "The pressure; or a list with each component of the traction, the displacement, or "
          "the velocity of a `no-slip` wall. A component of a displacement may be `free`. The "
          "coordinates are those at rest.")
          .quantity("that of the type")
          .expression(place_and_time())
          .choice({"free"})
          .list(2, 3, true)
          .per_name()};
}

const std::vector<std::string>& place_and_time() {
  static const std::vector<std::string> variables = {"t", "x", "y", "z"};
  return variables;
}

BoundaryValue read_boundary_value(const Settings& settings, const std::string& key, int count,
                                  Dimension dimension) {
  Value::List items = items_of(settings.value(key));
  if (items.size() == 1 && items[0].is_number() && items[0].number() == 0) items.resize(count, 0);
  if (std::ssize(items) != count)
    settings.refuse(key, count == 1 ? "this is no vector. Give a single value."
                                    : fmt::format("give a list of {} components.", count));
  Point3 constant = Point3::Zero();
  std::vector<std::pair<int, Expression>> expressions;
  for (int d = 0; d < count; ++d) {
    const Value& item = items[d];
    if (item.is_number())
      constant[d] = item.number();
    else if (is_expression(item))
      expressions.emplace_back(d, Expression(item.text(), place_and_time(), settings.place(key)));
    else if (!item.is("free"))
      constant[d] = settings.at_key(
          key, [&] { return parse_quantity(item.text(), dimension, settings.units()); });
  }
  return [=](const Point3& place, double t) {
    Point3 value = constant;
    for (const auto& [d, formula] : expressions)
      value[d] = formula({t, place.x(), place.y(), place.z()});
    return value;
  };
}

bool depends_on(const Settings& settings, const std::string& key, const std::string& variable) {
  return std::ranges::any_of(items_of(settings.given(key)), [&](const Value& item) {
    return is_expression(item) && Expression(item.text(), place_and_time()).uses(variable);
  });
}

BoundarySettings read_boundary(const Settings& settings, const std::string& name, int dimension,
                               bool of_fluid) {
  using enum BoundarySettings::Type;
  const std::string key = "boundary." + name + ".value";
  const std::string& type = settings.text("boundary." + name + ".type");
  if (type == "slip" || type == "roller") return {name, sliding};
  if (type == "displacement" && of_fluid)
    settings.refuse("boundary." + name + ".type",
                    "this boundary is the fluid's, and only a solid can be displaced. For a wall "
                    "that slides, give \"no-slip\" with its velocity as the value.");
  if (type == "clamped" || (type == "no-slip" && !(of_fluid && settings.has(key)))) return {name};

  BoundarySettings boundary{name, type == "pressure"   ? pressure
                                  : type == "traction" ? traction
                                                       : held};
  for (int d = 0; const Value& item : items_of(settings.value(key))) {
    if (item.is("free") && type != "displacement")
      settings.refuse(key, "only a component of a displacement can be free. Give a number.");
    boundary.given[d++] = item.is("free") ? 0 : 1;
  }
  boundary.value = read_boundary_value(settings, key, type == "pressure" ? 1 : dimension,
                                       boundary.type != held ? dimension::pressure
                                       : of_fluid            ? dimension::velocity
                                                             : dimension::length);
  return boundary;
}

}  // namespace intima
