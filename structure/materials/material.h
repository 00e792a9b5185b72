#pragma once

#include <map>

#include "intima/core/numerics/algebra.h"
#include "intima/core/registry.h"

namespace intima {

/// At one point of a solid.
struct MaterialParameters {
  double young_modulus = 1;
  double poisson_ratio = 0;
  std::map<std::string, double> own;  ///< By the names that material_key() was given.
  /// The axial, the radial and the hoop direction at rest, as columns.
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
};

/// A hyperelastic material. Its energy per volume at rest is
///
///     energy(E) + volume_stiffness() * dilatation(E)^2 / 2
///
/// for Green's strain E. The solid treats the second term apart, so that its elements do not lock.
class Material {
 public:
  using Tensor = Eigen::Matrix3d;
  struct Dilatation {
    double value = 0;
    Tensor gradient;  ///< With respect to E.
  };

  /// What a case must know of a law before one is made. A law that differs declares its own.
  struct Traits {
    /// For a law without young_modulus: that of small strains, from its other parameters.
    double (*young_modulus)(const MaterialParameters&) = nullptr;
    bool has_fibres = false;  ///< Whether it uses the axes.
  };
  static const Traits traits;

  explicit Material(const MaterialParameters& parameters)
      : shear_modulus_(parameters.young_modulus / (2 + 2 * parameters.poisson_ratio)),
        poisson_ratio_(parameters.poisson_ratio) {}
  virtual ~Material() = default;

  virtual double energy(const Tensor& strain) const = 0;
  /// Its derivative, the second Piola-Kirchhoff stress.
  virtual Tensor stress(const Tensor& strain) const = 0;
  /// The stress's derivative along a strain of unit size. By default, a central difference.
  virtual Tensor tangent(const Tensor& strain, const Tensor& direction) const;

  /// By default det F - 1.
  virtual Dilatation dilatation(const Tensor& strain) const;
  /// By default Lame's first parameter, which suits an energy that begins as shear_modulus() E:E.
  virtual double volume_stiffness() const {
    return 2 * shear_modulus_ * poisson_ratio_ / (1 - 2 * poisson_ratio_);
  }

  double shear_modulus() const { return shear_modulus_; }

  /// The step of a central difference in the strain.
  static constexpr double difference_step = 1e-6;

 private:
  double shear_modulus_;
  double poisson_ratio_;
};

inline constexpr Material::Traits Material::traits;

/// What wall.law and solid.law can name.
Registry<Material, const MaterialParameters&>& materials();

/// The law of that name, with a young_modulus from its traits if it has none of its own.
std::unique_ptr<Material> make_material(const std::string& law, MaterialParameters parameters);

/// Declares wall.NAME and solid.NAME, a parameter that may vary from place to place and from layer
/// to layer.
Key material_key(const std::string& name, const std::string& help, Dimension dimension);

}  // namespace intima
