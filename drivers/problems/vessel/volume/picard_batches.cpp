#include "intima/drivers/problems/vessel/volume/picard_batches.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

class PicardBatches : public Steps {
 public:
  PicardBatches(VesselFlow& fluid, Membrane* wall, int most, std::function<bool()> should_stop)
      : fluid_(fluid), wall_(wall), most_(most), should_stop_(std::move(should_stop)) {}

  void try_step(int /*step*/) override {
    changes_.clear();
    const auto stops = [&] { return ranks::max(should_stop_() ? 1 : 0) > 0; };
    if (wall_ == nullptr) {
      done_ = fluid_.settle(batch, changes_, {}, stops) ? 1 : 0;
      return;
    }
    const LinearMap response = wall_->static_response();
    const SparseMatrix axes = wall_->axes();
    const auto displacement = [&](const Vector& load) -> Vector {
      return axes * response(axes.transpose() * load);
    };
    done_ = fluid_.settle(batch, changes_, displacement, stops) ? 1 : 0;
    wall_->rest_at(response(axes.transpose() * fluid_.wall_load()));
  }

  bool has_converged() const override { return done_ != 0; }

  void conclude(int step, bool settled) override {
    if (done_ == 0 && changes_.size() < batch) return;  // A signal has cut it short.
    const double least = *std::min_element(changes_.begin(), changes_.end());
    stalls_ = least < 0.7 * least_change_ || done_ != 0 ? 0 : stalls_ + 1;
    least_change_ = done_ != 0 ? 1e300 : std::min(least_change_, least);
    if (!settled && (step == most_ || stalls_ >= 3))
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format("the flow does not settle: after {:g} iterations it still changes by {:.2g}. "
                      "At this Reynolds number there may be no stable steady flow. Set "
                      "time.steady = false, with a time.end.",
                      fluid_.solves(), changes_.back()));
  }

  std::optional<Table> iterations(int step, double /*time*/) const override {
    return iterations_table(changes_, step);
  }
  double fluid_solves() const override { return fluid_.solves(); }

  void checkpoint(State& state) override {
    state.keep("steady.done", done_);
    state.keep("steady.stalls", stalls_);
    state.keep("steady.least_change", least_change_);
  }

  void summarise(Json& summary) const override {
    summary["picard_iterations"] = static_cast<int>(fluid_.solves());
  }

 private:
  static constexpr int batch = 60;

  VesselFlow& fluid_;
  Membrane* wall_;
  int most_;
  std::function<bool()> should_stop_;
  std::vector<double> changes_;
  int done_ = 0;
  int stalls_ = 0;
  double least_change_ = 1e300;
};

}  // namespace

std::unique_ptr<Steps> make_picard_batches(VesselFlow& fluid, Membrane* wall, int most,
                                           std::function<bool()> should_stop) {
  return std::make_unique<PicardBatches>(fluid, wall, most, std::move(should_stop));
}

}  // namespace intima
