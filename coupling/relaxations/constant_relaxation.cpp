#include <algorithm>

#include "intima/coupling/relaxation.h"
#include "intima/coupling/spectrum.h"

namespace intima {
namespace {

class ConstantRelaxation : public PartwiseRelaxation {
 public:
  explicit ConstantRelaxation(const Settings& settings)
      : omega_(read_omega(settings)), automatic_(omega_ == 0) {}

  Vector next(const Iteration& iteration) override {
    if (omega_ == 0) {
      // Arnoldi finds the outer eigenvalue in a few solves. The inner ones cluster at 0.
      Spectrum spectrum = iteration_spectrum(layout_.on_whole_vectors(iteration.derivative),
                                             layout_.whole_size(iteration.iterate), 12);
      spectrum.emplace_back(0);
      omega_ = std::min(best_omega(spectrum), 0.9 * largest_stable_omega(spectrum));
      if (!(omega_ > 0)) omega_ = iteration.cautious_omega;
    }
    return iteration.iterate + omega_ * iteration.residual;
  }

  std::vector<std::string> columns() const override { return {"omega"}; }
  std::vector<double> values() const override { return {omega_}; }
  /// A safe omega converges, but takes some 10 / omega iterations.
  int iteration_limit() const override { return automatic_ ? 100000 : 0; }
  void checkpoint(State& state) override {
    double omega = omega_;
    state.keep("constant.omega", omega);
    if (automatic_) omega_ = omega;
  }

 private:
  double omega_;
  bool automatic_;
};

class NoRelaxation : public PartwiseRelaxation {
 public:
  explicit NoRelaxation(const Settings& /*settings*/) {}

  Vector next(const Iteration& iteration) override {
    return iteration.iterate + iteration.residual;
  }
};

const bool registered =
    relaxations().add<ConstantRelaxation>("constant", "a fixed factor, omega.", {omega_key()}) &&
    relaxations().add<NoRelaxation>("none", "the plain fixed-point iteration.");

}  // namespace
}  // namespace intima
