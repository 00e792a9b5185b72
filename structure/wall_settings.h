#pragma once

#include <array>

#include "intima/core/ring.h"
#include "intima/core/settings/profile.h"
#include "intima/meshes/vessel_mesh.h"
#include "intima/structure/materials/material.h"
#include "intima/structure/newmark.h"

namespace intima {

enum class WallEnd { clamped, free, absorbing };

/// A solid takes a greater ratio for this, which changes its volume by 2e-5 of its strain.
constexpr double most_poisson_ratio = 0.49999;

/// A layer of a solid. The last two count where it is outermost.
struct WallMaterial {
  MaterialParameters at(double x) const;

  Profile density;
  Profile young_modulus;
  Profile poisson_ratio;
  Profile damping;
  Profile support;
  std::map<std::string, Profile> parameters;  ///< Those of its law's own keys.
};

/// For a solid these are the string that stands for it in estimates.
///
/// mass eta_tt + damping eta_t - (tension eta_x + viscoelasticity eta_xt)_x + hoop eta = load.
struct WallSettings {
  Profile density = 1.0;
  Profile thickness = 1.0;
  Profile young_modulus = 1.0;
  Profile poisson_ratio = 0.5;
  Profile tension = 0.0;
  Profile damping = 0.0;
  Profile viscoelasticity = 0.0;
  std::array<WallEnd, 2> ends = {WallEnd::clamped, WallEnd::clamped};
  NewmarkParameters newmark;
  bool rigid = false;  ///< Holds every node, whatever the properties above.
  Profile support = 0.0;
  WallLaw law = WallLaw::linear;
  Profile stiffness_index = 0.0;  ///< Of the exponential law.
  bool solid = false;
  std::vector<WallMaterial> layers;  ///< Of a solid from a mesh.
  /// Where given, it is hoop() without the support.
  std::function<double(double x, double radius)> own_hoop;
  /// Among materials(). A solid whose `law` is linear keeps its stiffness at rest.
  std::string solid_law = "st-venant-kirchhoff";
  std::map<std::string, Profile> parameters;

  /// Per unit area.
  double mass(double x) const { return density(x) * thickness(x); }
  /// At rest.
  double hoop(double x, double radius) const {
    if (own_hoop) return own_hoop(x, radius) + support(x);
    const double nu = poisson_ratio(x);
    return young_modulus(x) * thickness(x) / ((1 - nu * nu) * radius * radius) + support(x);
  }
  /// Without mass, tension or bending.
  Ring ring(double x, double radius, double reference_pressure) const;
  void take(const WallMaterial& material) {
    density = material.density;
    young_modulus = material.young_modulus;
    poisson_ratio = material.poisson_ratio;
    damping = material.damping;
    support = material.support;
    parameters = material.parameters;
  }
  WallMaterial material(int layer) const {
    if (!layers.empty()) return layers[layer];
    return {density, young_modulus, poisson_ratio, damping, support, parameters};
  }
};

/// What a wall's settings take from its vessel.
struct WallPlace {
  Profile radius = 1.0;
  double length = 1;
  bool axisymmetric = true;
  const SolidMesh* mesh = nullptr;  ///< Of a solid, if the case gives one.
};

Keys wall_keys();
// These take the key's whole name.
WallLaw read_wall_law(const Settings& settings, const std::string& key, bool solid);
/// 0 for an `auto` that nothing has chosen a value for.
double read_reference_pressure(const Settings& settings, const std::string& key);
/// The same for the exponential law, which needs it above 0.
double exponential_reference(const Settings& settings, const std::string& key);
/// False for `auto`, which is then noted as 0.
bool has_support(const Settings& settings, const std::string& key);

/// `dissipative` asks for the step of explicit Robin-Neumann where the case leaves it open. The
/// keys of the wall's motion are read only if it `moves`.
WallSettings read_wall(const Settings& settings, bool dissipative, bool moves = true);
WallSettings read_wall(const Settings& settings, const WallPlace& place, bool dissipative,
                       bool moves);

/// Reads the thin walls of vessels in 1D, which have neither mass nor tension nor ends.
class RingReader {
 public:
  struct Rings {
    WallSettings wall;
    double reference_pressure = 0;
  };

  RingReader(const Settings& settings, bool moves) : settings_(settings), moves_(moves) {}

  /// Each key comes from the first of the sections that has it, such as "vessel.aorta" and "wall".
  Rings read(const std::vector<std::string>& sections, const Profile& radius);

 private:
  const Settings& settings_;
  bool moves_;
  Expressions parsed_;
};

}  // namespace intima
