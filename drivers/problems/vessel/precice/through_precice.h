#pragma once

#include <nlohmann/json.hpp>

#include "intima/coupling/precice/session.h"
#include "intima/drivers/problems/vessel/sides/one_side.h"
#include "intima/drivers/problems/vessel/unsteady.h"
#include "intima/structure/newmark_wall.h"

namespace intima {

/// All of a precice::Vessel that is alike in 2D and in 3D.
precice::Vessel vessel_for_precice(const VesselPlan& plan, FluidParticipant& fluid,
                                   NewmarkWall& wall, precice::Skin skin, Vector first_load);
/// Throws InputError for a vessel inside a network.
precice::Session::Host host_for_precice(const Settings& settings, const Context& context);

/// A run through time of a vessel in 2D or 3D whose steps are preCICE's. `Base` gives
/// for_precice(). Where a partner plays one side, Base's own stays idle, and the results have the
/// partner's data.
template <typename Base>
class ThroughPrecice : public OneSided<Base> {
 public:
  ThroughPrecice(const Settings& settings, const Context& context)
      : OneSided<Base>(settings, context),
        timeline_(this->case_.timeline),
        end_(timeline_.time(timeline_.steps)),
        session_(settings, this->for_precice(), end_, host_for_precice(settings, context)) {
    this->play(settings, has_fluid(), session_.wall() != nullptr);
    timeline_.times = std::make_shared<std::vector<double>>(1, 0);
    if (session_.wall() == nullptr)
      this->vessel_.wall.start_from(Motion::rest(this->vessel_.wall.velocity().size()));
    show_partner();
  }

  const Timeline& timeline() const override { return timeline_; }

  void open() override {
    session_.open();
    show_partner();
    this->monitor_.look();
    this->monitor_.start_again();
  }

  /// The statistics count the case's equal steps, and take the nearest step for each.
  void advance(int /*step*/) override {
    if (this->tuning_.has_correction()) {
      this->retune(this->tuning_.correct());
      this->monitor_.note_retuning();
    }
    session_.advance();
    show_partner();
    const double now = session_.first().time();
    const double reach = now + std::min(now - timeline_.times->back(), timeline_.step) / 2;
    timeline_.times->push_back(now);
    if ((recorded_ + 1) * timeline_.step > reach) this->monitor_.look();
    while ((recorded_ + 1) * timeline_.step <= reach) {
      this->monitor_.record(++recorded_);
      if (has_fluid()) this->tuning_.record(recorded_, this->ends());
    }
    this->monitor_.check_bounded();
    if (settled()) session_.leave();
  }

  bool settled() const override {
    if (session_.says_when()) return session_.is_over();
    return session_.is_over() || session_.first().time() > end_ - 1e-6 * timeline_.step ||
           (this->monitor_.cycles().reached() && !this->tuning_.has_correction());
  }

  std::string failure_at_end() const override {
    return this->case_.must_repeat && has_fluid() ? this->monitor_.cycles().shortfall() : "";
  }

  void checkpoint(State& state) override {
    Base::checkpoint(state);
    session_.checkpoint(state);
    state.keep("precice.times", *timeline_.times);
    state.keep("precice.recorded", recorded_);
    if (!state.restoring()) return;
    show_partner();
    this->monitor_.look();
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = timeline_.time(step);
    std::vector<Table> tables = failed ? std::vector<Table>() : this->measured_rows(time);
    tables.push_back(VesselRecord::iterations_table({}, session_.log(), step, time));
    if (!failed) this->monitor_.cycles().add_rows(time, tables);
    return this->of_own_side(tables);
  }
  /// So that the session overwrites no file of the user's.
  std::map<std::string, std::string> take_first_files() override {
    auto files = Base::take_first_files();
    for (const std::string& name : session_.files()) files["precice/" + name];
    return files;
  }

  void describe(Json& description) const override {
    OneSided<Base>::describe(description);
    add_role(description);
  }

  void summarise(Json& summary, int steps) const override {
    this->monitor_.cycles().summarise(summary);
    this->add_figures(summary, steps);
    if (has_fluid())
      summary["fluid_solves_per_step"] = session_.fluid()->solves() / std::max(steps, 1);
    add_role(summary);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = Base::warnings(finished && has_fluid());
    for (const auto& warning : session_.warnings()) warnings.push_back(warning);
    if (finished && has_fluid() && !this->monitor_.start_up_warning().empty())
      warnings.push_back(this->monitor_.start_up_warning());
    return warnings;
  }

 private:
  bool has_fluid() const { return session_.fluid() != nullptr; }

  void show_partner() {
    const Matrix given = session_.first().given();
    if (!has_fluid()) this->monitor_.take_tractions(session_.skin().tractions(given));
    if (session_.wall() == nullptr) this->vessel_.wall.show(given.col(0), given.col(1));
  }

  void add_role(Json& json) const {
    if (has_fluid() && session_.wall() != nullptr) return;
    const precice::Part& part = session_.first().part();
    json["precice"] = {{"participant", part.name},
                       {"role", has_fluid() ? "fluid" : "wall"},
                       {"partners", part.partners}};
    this->partners_->leave_out_of(json);
  }

  Timeline timeline_;
  double end_;
  precice::Session session_;
  int recorded_ = 0;
};

}  // namespace intima
