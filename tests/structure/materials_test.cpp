#include <Eigen/Geometry>

#include <random>

#include "intima/structure/materials/material.h"
#include "support/files.h"

namespace intima::test {
namespace {

TEST(Materials, EachStressAndTangentIsTheDerivativeOfTheOneBefore) {
  std::mt19937 random(11);
  const auto symmetric = [&](double size) -> Material::Tensor {
    const Material::Tensor any = Material::Tensor::NullaryExpr(
        [&] { return std::uniform_real_distribution(-size, size)(random); });
    return (any + any.transpose()) / 2;
  };
  const MaterialParameters parameters{3,
                                      0.45,
                                      {{"c1", 0.5},
                                       {"c2", -0.1},
                                       {"c3", 0.4},
                                       {"k1", 5},
                                       {"k2", 3},
                                       {"fibre_angle", 35},
                                       {"dispersion", 0.15}},
                                      Eigen::AngleAxisd(0.8, Point3(1, 2, 2) / 3).matrix()};
  EXPECT_GE(materials().entries().size(), 4);
  for (const auto& [name, entry] : materials().entries()) {
    const auto material = make_material(name, parameters);
    EXPECT_LT(material->stress(Material::Tensor::Zero()).norm(), 1e-14) << name;
    for (int trial = 0; trial < 50; ++trial) {
      const Material::Tensor strain = symmetric(0.2);
      const Material::Tensor step = 1e-6 * symmetric(1);
      const Material::Tensor stress = material->stress(strain);
      EXPECT_NEAR((material->energy(strain + step) - material->energy(strain - step)) / 2,
                  stress.cwiseProduct(step).sum(), 1e-7 * stress.norm() * step.norm())
          << name;
      const Material::Tensor change =
          (material->stress(strain + step) - material->stress(strain - step)) / 2;
      EXPECT_LT((material->tangent(strain, step) - change).norm(), 1e-7 * change.norm()) << name;
    }
  }
}

}  // namespace

}  // namespace intima::test
