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

/// What wall.law can name for a solid.
Registry<Material, const MaterialParameters&>& materials();

/// Declares wall.NAME, a parameter that may vary from place to place and from layer to layer.
Key material_key(const std::string& name, const std::string& help, Dimension dimension);

}  // namespace intima
