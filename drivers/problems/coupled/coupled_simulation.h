#pragma once

#include "intima/drivers/periodicity.h"
#include "intima/drivers/problems/coupled/model.h"

namespace intima {

/// The run of any vessel or network, through time or to a steady flow. It has the model's steps
/// taken, records its quantities, tunes its outlets, and tells when it repeats.
class CoupledSimulation : public Simulation {
 public:
  explicit CoupledSimulation(std::unique_ptr<Model> model);

  const Timeline& timeline() const override;
  void open() override;
  void advance(int step) override;
  bool settled() const override;
  std::string failure_at_end() const override;
  void checkpoint(State& state) override;

  /// The two halves of advance(), for a network around it. One steady step is all of its stages.
  void try_step(int step);
  void accept_step(int step);
  Model& model() { return *model_; }
  const Recorder& recorder() const { return recorder_; }

  std::vector<Table> step_rows(int step, bool failed) const override;
  std::vector<Table> final_tables() const override;
  std::vector<Field> fields() const override;
  std::vector<Field> final_fields() const override;
  std::map<std::string, std::string> take_first_files() override;
  std::map<std::string, std::string> final_files() const override;
  int snapshots() const override { return model_->snapshots(); }
  Scene scene() const override { return model_->scene(); }
  Vector frame() const override { return model_->frame(); }
  Outcome outcome() const override { return model_->outcome(recorder_); }
  Table waveforms() const override { return recorder_.waveforms(); }

  void describe(Json& description) const override;
  void summarise(Json& summary, int steps) const override;
  std::vector<std::string> warnings(bool finished) const override;

 private:
  void record(int step);

  std::unique_ptr<Model> model_;
  const VesselPlan& plan_;
  Steps& steps_;
  Tuning& tuning_;
  Recorder recorder_;
  Periodicity cycles_;
};

}  // namespace intima
