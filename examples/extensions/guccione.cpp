#include <intima/structure/materials/isochoric_material.h>

namespace {

/// Guccione's law for heart muscle, with its fibres along the axis: C (exp(Q) - 1) / 2.
class Guccione : public intima::IsochoricMaterial {
 public:
  static constexpr Traits traits{
      .young_modulus = [](const auto& given) { return 3 * given.own.at("stiffness"); },
      .has_fibres = true};

  explicit Guccione(const intima::MaterialParameters& given)
      : IsochoricMaterial(given),
        c_(given.own.at("stiffness")),
        axes_(given.axes),
        b_(Tensor::Constant(given.own.at("bt"))) {
    b_.row(0).setConstant(given.own.at("bfs"));
    b_.col(0).setConstant(given.own.at("bfs"));
    b_(0, 0) = given.own.at("bf");
  }

  double isochoric_energy(const Tensor& strain) const override {
    const Tensor local = axes_.transpose() * strain * axes_;
    return c_ / 2 * std::expm1(b_.cwiseProduct(local.cwiseAbs2()).sum());
  }
  Tensor isochoric_stress(const Tensor& strain) const override {
    const Tensor local = axes_.transpose() * strain * axes_;
    return (c_ + 2 * isochoric_energy(strain)) * axes_ * b_.cwiseProduct(local) * axes_.transpose();
  }

 private:
  double c_;
  Tensor axes_;
  Tensor b_;
};

const bool registered = intima::materials().add<Guccione>(
    "guccione", "heart muscle, which is stiffest along its fibres.",
    {intima::material_key("stiffness", "C of `guccione`.", intima::dimension::pressure).above(0),
     intima::material_key("bf", "Its exponent along the fibres.", {}).above(0),
     intima::material_key("bt", "Its exponent across them.", {}).above(0),
     intima::material_key("bfs", "Its exponent for shear along them.", {}).above(0)});

}  // namespace
