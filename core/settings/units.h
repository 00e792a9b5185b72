#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace intima {

enum class UnitSystem { si, cgs };

/// Powers of length, mass and time.
struct Dimension {
  int length = 0;
  int mass = 0;
  int time = 0;

  bool operator==(const Dimension&) const = default;
  constexpr Dimension operator*(const Dimension& other) const {
    return {length + other.length, mass + other.mass, time + other.time};
  }
  constexpr Dimension operator/(const Dimension& other) const {
    return {length - other.length, mass - other.mass, time - other.time};
  }
};

namespace dimension {
constexpr Dimension none{};
constexpr Dimension length{1, 0, 0};
constexpr Dimension mass{0, 1, 0};
constexpr Dimension time{0, 0, 1};
constexpr Dimension volume{3, 0, 0};
constexpr Dimension frequency = none / time;
constexpr Dimension velocity = length / time;
constexpr Dimension density = mass / volume;
constexpr Dimension force{1, 1, -2};
constexpr Dimension pressure{-1, 1, -2};
constexpr Dimension viscosity = pressure * time;
constexpr Dimension tension = force / length;
constexpr Dimension energy = force * length;

/// A channel's flow is per unit depth.
constexpr Dimension flow(bool axisymmetric) {
  return {axisymmetric ? 3 : 2, 0, -1};
}
}  // namespace dimension

/// "Pa" or "dyn/cm^2". Empty for a pure number.
std::string unit_name(Dimension dimension, UnitSystem system);

/// One `unit`, such as "ml/min" or "mmHg s/ml", in the given system. Throws InputError if the
/// unit is unknown or does not have the expected dimension.
double unit_factor(std::string_view unit, Dimension expected, UnitSystem system);

/// Whether unit_factor() knows the unit, of whatever dimension.
bool is_unit(std::string_view unit);
bool is_unit_of(std::string_view unit, Dimension dimension);

/// The part of a text that could be a number, and the rest.
std::pair<std::string_view, std::string_view> split_quantity(std::string_view text);

/// The value of a number with its unit, such as "3 mm". Throws InputError.
double parse_quantity(std::string_view text, Dimension expected, UnitSystem system);

/// Whether the text is a number followed by a known unit.
bool is_quantity(std::string_view text);

}  // namespace intima
