#include <intima/coupling/relaxation.h>

namespace {

using intima::Vector;

/// Barzilai and Borwein's long step: the factor is the inverse of the residual's slope along the
/// last change of the iterate.
class LongStep : public intima::Relaxation {
 public:
  explicit LongStep(const intima::Settings& settings)
      : largest_(settings.number("coupling.largest_omega")) {}

  Vector next(const intima::Iteration& iteration) override {
    omega_ = iteration.cautious_omega;
    if (iteration.number > 1) {
      const double slope = -change_.dot(iteration.residual - residual_) / change_.squaredNorm();
      if (slope > 0) omega_ = std::min(1 / slope, largest_);
    }
    residual_ = iteration.residual;
    change_ = omega_ * residual_;
    return iteration.iterate + change_;
  }

  std::vector<std::string> columns() const override { return {"omega"}; }
  std::vector<double> values() const override { return {omega_}; }

 private:
  double largest_;
  double omega_ = 0;
  Vector residual_;
  Vector change_;
};

const bool registered = intima::relaxations().add<LongStep>(
    "long-step", "Barzilai and Borwein's factor.",
    {intima::Key("coupling.largest_omega", "The largest factor of `long-step`.")
         .number()
         .above(0)
         .by_default(1)});

}  // namespace
