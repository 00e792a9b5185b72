#include "intima/structure/hoop_law.h"

#include <cmath>

namespace intima {
namespace {

class HoopLaw : public ElasticLaw {
 public:
  HoopLaw(WallLaw law, const SparseMatrix& rest, const SparseMatrix& strains, Vector springs)
      : law_(law), rest_(rest), strains_(strains), springs_(std::move(springs)) {}

  Vector force(const Vector& displacement) const override {
    const Eigen::ArrayXd s = strains_ * displacement;
    const Eigen::ArrayXd beyond =
        s.unaryExpr([&](double at) { return LawShape(law_, at).value - at; });
    return rest_ * displacement + strains_.transpose() * springs_.cwiseProduct(beyond.matrix());
  }

  SparseMatrix tangent(const Vector& displacement, const Vector& /*change*/) const override {
    const Eigen::ArrayXd s = strains_ * displacement;
    const Eigen::ArrayXd beyond =
        s.unaryExpr([&](double at) { return LawShape(law_, at).slope - 1; });
    const SparseMatrix weighted = diagonal_matrix(springs_.array() * beyond) * strains_;
    return rest_ + SparseMatrix(SparseMatrix(strains_.transpose()) * weighted);
  }

  double energy(const Vector& displacement) const override {
    const Eigen::ArrayXd s = strains_ * displacement;
    const Eigen::ArrayXd whole =
        law_ == WallLaw::exponential ? (s.expm1() - s).eval() : (s - s.log1p()).eval();
    return displacement.dot(rest_ * displacement) / 2 + springs_.dot((whole - s * s / 2).matrix());
  }

  /// An exponential that is overshot comes back slowly, and Olufsen's law has a pole at s = -1.
  double safe_share(const Vector& displacement, const Vector& change) const override {
    const Eigen::ArrayXd s = strains_ * displacement;
    const Eigen::ArrayXd step = strains_ * change;
    const double used = law_ == WallLaw::exponential ? (step / (2 - s.min(0))).maxCoeff()
                                                     : (-2 * step / (1 + s)).maxCoeff();
    return 1 / std::max(used, 1.0);
  }

 private:
  WallLaw law_;
  SparseMatrix rest_;
  SparseMatrix strains_;  ///< eta / l at each point.
  Vector springs_;        ///< k l^2, times the point's area.
};

}  // namespace

std::shared_ptr<const ElasticLaw> make_hoop_law(WallLaw law, const SparseMatrix& rest,
                                                const SparseMatrix& strains, Vector springs) {
  return std::make_shared<HoopLaw>(law, rest, strains, std::move(springs));
}

std::shared_ptr<const ElasticLaw> make_hoop_law(const WallSettings& settings, const Curve& curve,
                                                const SparseMatrix& rest) {
  if (settings.law == WallLaw::linear) return nullptr;
  // A lumped wall's law acts at its nodes.
  std::vector<double> parameters = curve.parameters();
  std::vector<double> areas = to_list(curve.areas());
  if (!settings.newmark.lumped) {
    parameters.clear();
    areas.clear();
    for (const Curve::Sample& sample : curve.quadrature()) {
      parameters.push_back(sample.parameter);
      areas.push_back(sample.measure);
    }
  }
  Vector springs = to_vector(areas);
  Vector lengths = springs;
  for (Index i = 0; i < springs.size(); ++i) {
    const Point point = curve.at(parameters[i]).point;
    const Ring ring = settings.ring(point.x(), point.y(), 0);
    springs[i] *= ring.hoop;
    lengths[i] = ring.length;
  }
  return make_hoop_law(settings.law, rest,
                       diagonal_matrix(lengths.cwiseInverse()) * curve.interpolation(parameters),
                       springs.array() * lengths.array().square());
}

}  // namespace intima
