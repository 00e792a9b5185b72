#pragma once

#include "intima/drivers/problems/coupled/steps.h"
#include "intima/drivers/problems/plan/vessel_plan.h"
#include "intima/quantities/recording/recorder.h"

namespace intima {

/// A vessel or a network: its plan and its participants, in the state that the case starts from.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  virtual const VesselPlan& plan() const = 0;
  virtual void retune(const Tuning::Correction& correction) = 0;
  /// Of the participants.
  virtual void checkpoint(State& state) = 0;

  // As those of a Simulation, for what is not among the measured quantities.
  virtual void describe(Json& description) const = 0;
  virtual void summarise(Json& summary, int steps) const = 0;
  virtual Outcome outcome(const Recorder& recorder) const = 0;
  virtual void add_warnings(const Recorder& /*recorder*/, bool /*finished*/, bool /*settled*/,
                            std::vector<std::string>& /*warnings*/) const {}
  virtual void add_rows(int /*step*/, bool /*failed*/, std::vector<Table>& /*tables*/) const {}
  virtual void add_tables(std::vector<Table>& /*tables*/) const {}
  virtual void add_fields(bool /*final*/, std::vector<Field>& /*fields*/) const {}
  virtual std::map<std::string, std::string> take_first_files() { return {}; }
  virtual int snapshots() const { return 50; }
  virtual Scene scene() const { return {}; }
  virtual Vector frame() const { return {}; }

  Tuning tuning;
  // These refer to the participants, and are made last.
  std::unique_ptr<Steps> steps;
  std::unique_ptr<Observer> observer;
};

/// A model's capability to be a resolved vessel of a network, which drives its ends.
class DrivenEnds {
 public:
  virtual ~DrivenEnds() = default;
  /// The inflow, and the pressure beyond each outlet, for the next step.
  virtual void hold_ends(const Vector& given) = 0;
  /// Of the latest solve: the inlet's mean pressure, and each outflow.
  virtual Vector answer_at_ends() = 0;
};

/// Adds a signal's source, period and mean.
void describe_signal(const Signal& signal, bool steady, Json& end);

}  // namespace intima
