#include <algorithm>
#include <cmath>

#include "intima/coupling/relaxation.h"

namespace intima {
namespace {

/// Irons and Tuck's form of Aitken's method: the secant rule for one factor.
class Aitken : public PartwiseRelaxation {
 public:
  explicit Aitken(const Settings& settings) : first_omega_(read_omega(settings)) {}

  Vector next(const Iteration& iteration) override {
    if (iteration.number == 1) {
      const double most = first_omega_ > 0 ? first_omega_ : iteration.cautious_omega;
      omega_ = omega_ > 0 ? std::min(omega_, most) : most;
    } else {
      const Vector change = iteration.residual - residual_;
      const double square = layout_.dot(change, change);
      if (square > 0) omega_ *= -layout_.dot(residual_, change) / square;
    }
    residual_ = iteration.residual;
    return iteration.iterate + omega_ * iteration.residual;
  }

  std::vector<std::string> columns() const override { return {"omega"}; }
  std::vector<double> values() const override { return {omega_}; }
  /// One factor cannot suit every wavelength, and a long vessel takes it over a thousand
  /// iterations.
  int iteration_limit() const override { return 5000; }
  void checkpoint(State& state) override { state.keep("aitken.omega", omega_); }

 private:
  double first_omega_;
  double omega_ = 0;
  Vector residual_;
};

const bool registered =
    relaxations().add<Aitken>("aitken", "a factor that the last two residuals set.", {omega_key()});

}  // namespace
}  // namespace intima
