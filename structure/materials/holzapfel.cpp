#include <numbers>

#include "intima/structure/materials/isochoric_material.h"

namespace intima {
namespace {

/// A neo-Hookean matrix with two families of dispersed fibres, after Gasser, Ogden and Holzapfel,
/// "Hyperelastic modelling of arterial layers with distributed collagen fibre orientations". Each
/// adds  k1 (exp(k2 e^2) - 1) / (2 k2)  while its mean strain, e = H : (C - I), is positive. The
/// paper switches on the strain along the mean direction, which makes the stress jump.
class Holzapfel : public IsochoricMaterial {
 public:
  static constexpr Traits traits{.has_fibres = true};

  explicit Holzapfel(const MaterialParameters& parameters)
      : IsochoricMaterial(parameters), k1_(parameters.own.at("k1")), k2_(parameters.own.at("k2")) {
    const double angle = parameters.own.at("fibre_angle") * std::numbers::pi / 180;
    const double dispersion = std::min(parameters.own.at("dispersion"), 1.0 / 3);
    for (int i = 0; i < 2; ++i) {
      const Point3 fibre =
          parameters.axes * Point3((2 * i - 1) * std::sin(angle), 0, std::cos(angle));
      structures_[i] =
          dispersion * Tensor::Identity() + (1 - 3 * dispersion) * fibre * fibre.transpose();
    }
  }

  double isochoric_energy(const Tensor& strain) const override {
    double energy = shear_modulus() * strain.trace();
    for (const Tensor& structure : structures_) {
      const double square = std::pow(std::max(along(structure, strain), 0.0), 2);
      energy += k1_ / 2 * (k2_ > 0 ? std::expm1(k2_ * square) / k2_ : square);
    }
    return energy;
  }

  Tensor isochoric_stress(const Tensor& strain) const override {
    Tensor stress = shear_modulus() * Tensor::Identity();
    for (const Tensor& structure : structures_)
      if (const double e = along(structure, strain); e > 0)
        stress += 2 * k1_ * e * std::exp(k2_ * e * e) * structure;
    return stress;
  }

  /// At rest the fibres count as taut, which keeps Newton's first step short.
  Tensor isochoric_tangent(const Tensor& strain, const Tensor& direction) const override {
    Tensor change = Tensor::Zero();
    for (const Tensor& structure : structures_)
      if (const double e = along(structure, strain); e >= 0)
        change += 2 * k1_ * (1 + 2 * k2_ * e * e) * std::exp(k2_ * e * e) *
                  along(structure, direction) * structure;
    return change;
  }

 private:
  static double along(const Tensor& structure, const Tensor& strain) {
    return 2 * structure.cwiseProduct(strain).sum();
  }

  double k1_;
  double k2_;
  std::array<Tensor, 2> structures_;
};

const bool has_holzapfel = materials().add<Holzapfel>(
    "holzapfel",
    "a neo-Hookean matrix with two families of fibres that bear no compression, after Gasser, "
    "Ogden and Holzapfel.",
    {material_key("k1", "The stiffness of the fibres of `holzapfel`.", dimension::pressure)
         .at_least(0),
     material_key("k2", "The rate at which those fibres stiffen.", dimension::none).at_least(0),
     material_key("fibre_angle",
                  "The angle between each family and the hoop direction, in degrees.",
                  dimension::none)
         .at_least(-90)
         .at_most(90),
     material_key("dispersion",
                  "Of the fibres: 0 if they are aligned, and 1/3 if they are isotropic.",
                  dimension::none)
         .at_least(0)
         .at_most(0.3334)
         .by_default(0)});

}  // namespace

}  // namespace intima
