#include "intima/drivers/problems/vessel/tuning/tuning.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <utility>

#include "intima/core/text.h"

namespace intima {
namespace {

constexpr Index most_samples = 1024;
constexpr int most_corrections = 8;
/// A target counts as met within this many mmHg, and within this share of the inflow.
constexpr double met_pressure = 2;
constexpr double met_share = 0.02;

void keep_reading(State& state, const std::string& name, Circuit::Reading& reading) {
  state.keep(name + ".systolic", reading.systolic);
  state.keep(name + ".diastolic", reading.diastolic);
  state.keep(name + ".shares", reading.shares);
}

}  // namespace

Tuning::Tuning(const Settings& settings, const VesselPlan& plan,
               const std::vector<InletSettings>& inlets, std::vector<OutletSettings> outlets,
               const std::vector<double>& areas)
    : plan_(plan),
      inlets_(std::ssize(inlets)),
      outlets_(std::move(outlets)),
      mmhg_(unit_factor("mmHg", dimension::pressure, plan.units)) {
  const auto tuned = std::find_if(outlets_.begin(), outlets_.end(),
                                  [](const auto& outlet) { return outlet.target.has_value(); });
  if (tuned == outlets_.end()) return;
  const std::string key = tuned->section + ".systolic";
  const double period = plan.model.fluid.inlet.signal.period;
  double inflow = 0;
  for (auto area = areas.begin(); const InletSettings& inlet : inlets) {
    if (inlet.type == InletSettings::Type::pressure)
      settings.refuse(key,
                      "the inlet's pressure is given, so there is nothing to tune. Give the inlet "
                      "a flow, or the outlet its parameters.");
    inflow += (inlet.signal.period > 0 ? inlet.signal.mean : inlet.signal(0)) *
              (inlet.type == InletSettings::Type::velocity ? *area : 1);
    ++area;
  }
  if (period == 0 && !plan.model.steady())
    settings.refuse(
        key, "tuning needs a heartbeat. Give the inlet a period, or set time.steady = true.");
  if (!(inflow > 0))
    settings.refuse(key, fmt::format("the mean inflow is {:g}, which builds up no pressure. {}",
                                     inflow, sign_advice(settings, inlets[0])));
  std::vector<double> radii(areas.begin() + inlets_, areas.end());
  for (double& radius : radii) radius = std::sqrt(radius);
  design_.emplace(settings, outlets_, radii, period);
  design_->guess(inflow, outlets_);
  if (plan.model.steady())
    settings.warn(key, fmt::format("a steady run is tuned to the diastolic pressure and a third of "
                                   "the pulse, {:.4g} mmHg.",
                                   design_->systolic() / mmhg_));
  cycle_.setZero(plan.model.steady() ? 3 : plan.timeline.cycle_steps + 2,
                 2 + 2 * std::ssize(outlets_));
}

std::vector<Retuned> Tuning::parameters() const {
  std::vector<Retuned> all;
  all.reserve(outlets_.size());
  for (const OutletSettings& outlet : outlets_) all.push_back({outlet});
  return all;
}

Vector Tuning::row_of(const Ends& ends) const {
  const Index n = std::ssize(outlets_);
  Vector row(2 + 2 * n);
  row << ends.col(0).head(inlets_).sum(), ends(0, 1), ends.col(0).tail(n), ends.col(1).tail(n);
  return row;
}

Beat Tuning::beat_of(const Matrix& rows) const {
  const Index n = std::ssize(outlets_);
  return {rows.col(0), rows.col(1), rows.middleCols(2, n), rows.rightCols(n)};
}

Circuit Tuning::circuit_of(const Matrix& rows) const {
  const Index steps = rows.rows() - 2;
  Matrix thinned = rows;
  if (steps > most_samples) {
    thinned.resize(most_samples + 2, rows.cols());
    for (Index n = 0; n < thinned.rows(); ++n) {
      // The step before the beat is taken from its end.
      const double place =
          1 + static_cast<double>((n > 0 ? n - 1 : most_samples - 1) * steps) / most_samples;
      const Index row = std::min(static_cast<Index>(place), steps);
      thinned.row(n) =
          rows.row(row) + (place - static_cast<double>(row)) * (rows.row(row + 1) - rows.row(row));
    }
    thinned.row(0) += rows.row(1) - rows.row(steps + 1);
  }
  const FluidSettings& fluid = plan_.model.fluid;
  return {beat_of(thinned), plan_.model.steady() ? 1 : fluid.inlet.signal.period, fluid.scheme,
          outlets_};
}

void Tuning::tune_on(const Theory& theory) {
  if (!active() || plan_.model.steady()) return;
  constexpr int samples = 256;
  for (int round = 0; round < 3; ++round) {
    const auto ends_at = theory(outlets_);
    Matrix rows(samples + 2, cycle_.cols());
    for (int n = 0; n < rows.rows(); ++n)
      rows.row(n) = row_of(ends_at(plan_.model.fluid.inlet.signal.period * (n - 1) / samples));
    Circuit circuit = circuit_of(rows);
    best_ = design_->fit(circuit, outlets_);
  }
}

void Tuning::record(int step, const Ends& ends) {
  const Index steps = cycle_.rows() - 2;
  if (!active() || steps == 0) return;
  const Vector row = row_of(ends);
  if (step == 0 || plan_.model.steady()) cycle_.rowwise() = row.transpose();
  if (step == 0) return;
  const Index phase = (step - 1) % steps;
  if (phase == 0) cycle_.topRows(2) = cycle_.bottomRows(2).eval();
  cycle_.row(phase + 2) = row;
  at_cycle_end_ = phase + 1 == steps ? 1 : 0;
  if (at_cycle_end_ == 0) return;
  ++cycles_;
  review();
}

/// A correction also puts the stored pressures where the periodic state has them, which the flow
/// alone would take many beats to do.
void Tuning::review() {
  const Beat beat = beat_of(cycle_.bottomRows(cycle_.rows() - 2));
  measured_ = {beat.pressure.maxCoeff(), beat.pressure.minCoeff(),
               beat.flows.colwise().mean().transpose() / beat.inflow.mean()};
  Circuit circuit = circuit_of(cycle_);
  Circuit::Reading unchanged;
  for (int round = 0; round < 60; ++round) unchanged = circuit.iterate(outlets_);
  std::vector<OutletSettings> outlets = outlets_;
  best_ = design_->fit(circuit, outlets);
  const auto gap = [&](const Circuit::Reading& reading) {
    return std::max({std::abs(reading.systolic - best_.systolic) / (met_pressure * mmhg_),
                     std::abs(reading.diastolic - best_.diastolic) / (met_pressure * mmhg_),
                     (reading.shares - best_.shares).lpNorm<Eigen::Infinity>() / met_share});
  };
  // Each correction disturbs the next cycle, so the later it comes the more it must be worth.
  const double worth = plan_.model.steady() || cycles_ == 1 ? 0.02 : cycles_ == 2 ? 0.15 : 0.5;
  correction_.clear();
  if (std::max(gap(unchanged), gap(measured_)) <= worth || corrections_ >= most_corrections) return;
  double compliance = 0;
  for (const OutletSettings& outlet : outlets)
    compliance += outlet.is_coronary() ? 0 : outlet.compliance;
  // The wall fills from the Windkessels.
  const double lift = compliance > 0 ? std::clamp(circuit.volume_short() / compliance,
                                                  -0.2 * best_.systolic, 0.2 * best_.systolic)
                                     : 0;
  for (Index i = 0; const OutletSettings& outlet : outlets) {
    const auto [now, before] = circuit.stored(i++, outlet.proximal_resistance);
    correction_.push_back({outlet});
    if (outlet.compliance > 0 && !outlet.is_coronary())
      correction_.back().stored = {now + lift, before + lift};
  }
}

std::vector<Retuned> Tuning::correct() {
  for (std::size_t i = 0; i < correction_.size(); ++i) outlets_[i] = correction_[i].settings;
  ++corrections_;
  at_cycle_end_ = 0;
  return std::exchange(correction_, {});
}

void Tuning::checkpoint(State& state) {
  if (!active()) return;
  for (std::size_t i = 0; i < outlets_.size(); ++i) {
    const std::string name = fmt::format("tuning.{}.", i);
    state.keep(name + "proximal_resistance", outlets_[i].proximal_resistance);
    state.keep(name + "compliance", outlets_[i].compliance);
    state.keep(name + "distal_resistance", outlets_[i].distal_resistance);
  }
  state.keep("tuning.cycle", cycle_);
  state.keep("tuning.cycles", cycles_);
  state.keep("tuning.corrections", corrections_);
  state.keep("tuning.at_cycle_end", at_cycle_end_);
  keep_reading(state, "tuning.best", best_);
  keep_reading(state, "tuning.measured", measured_);
  if (!state.restoring()) return;
  // A run that is made longer may come to span a cycle. It is still in its first.
  if (!plan_.model.steady())
    cycle_.conservativeResizeLike(Matrix::Zero(plan_.timeline.cycle_steps + 2, cycle_.cols()));
  if (at_cycle_end_ != 0) review();
}

std::string Tuning::shortfall(const Circuit::Reading& reading) const {
  if (reading.shares.size() == 0) return "";
  std::vector<std::string> parts;
  const double systolic = design_->systolic();
  const double diastolic = design_->diastolic();
  if (std::max(std::abs(reading.systolic - systolic), std::abs(reading.diastolic - diastolic)) >
      met_pressure * mmhg_)
    parts.push_back(fmt::format("the inlet has {:.1f}/{:.1f} mmHg for {:.4g}/{:.4g}",
                                reading.systolic / mmhg_, reading.diastolic / mmhg_,
                                systolic / mmhg_, diastolic / mmhg_));
  const Vector wanted = design_->wanted_shares(outlets_, reading.shares);
  for (Index i = 0; i < wanted.size(); ++i)
    if (std::abs(reading.shares[i] - wanted[i]) > met_share)
      parts.push_back(fmt::format("{} has {:.1f} % of the flow for {:.1f} %",
                                  in_quotes(outlets_[i].name), 100 * reading.shares[i],
                                  100 * wanted[i]));
  return join_some(parts);
}

std::vector<std::string> Tuning::warnings(bool finished) const {
  if (!active()) return {};
  if (const std::string missed = shortfall(best_); !missed.empty()) {
    const double excess =
        best_.systolic - best_.diastolic - design_->systolic() + design_->diastolic();
    const char* reason =
        excess > met_pressure * mmhg_
            ? "The vessel's own inertia and resistance make a larger pulse, "
              "whatever the outlets. Check the inflow and the units"
        : excess < -met_pressure * mmhg_
            ? "Even outlets without compliance give a smaller pulse. The inflow varies too little, "
              "the wall is too soft, or an outlet that is not tuned holds the pressure"
            : "The vessel's own resistance, or an outlet that is not tuned, "
              "allows no more. Check the inflow, and each flow_share";
    return {fmt::format("The outlets' targets are out of reach{}: at best {}. {}.",
                        cycles_ == 0 ? ", by the reduced model" : "", missed, reason)};
  }
  if (finished && cycles_ == 0)
    return {
        "The run ends within its first cycle, so the outlets are tuned on the reduced model alone, "
        "and the pressures may miss their targets by several mmHg, or more across a narrowing. "
        "Leave out time.end."};
  const std::string missed = finished ? shortfall(measured_) : "";
  if (missed.empty()) return {};
  if (corrections_ >= most_corrections)
    return {
        fmt::format("The outlets' targets are out of reach of {} corrections: {}. Check the inflow "
                    "and the units, and whether the flow repeats at all.",
                    corrections_, missed)};
  return {fmt::format(
      "The run ends before the outlets are tuned: {}. Go on with --resume and a later end.",
      missed)};
}

void Tuning::summarise(Json& summary) const {
  if (!active()) return;
  Json& tuning = summary["tuning"];
  tuning = {{"systolic_mmHg", design_->systolic() / mmhg_},
            {"diastolic_mmHg", design_->diastolic() / mmhg_}};
  if (cycles_ > 0)
    tuning.update({{"reached", shortfall(measured_).empty()}, {"corrections", corrections_}});
  const Vector& shares = cycles_ > 0 ? measured_.shares : best_.shares;
  const Vector wanted = design_->wanted_shares(
      outlets_, shares.size() > 0 ? shares : Vector::Zero(std::ssize(outlets_)));
  for (Index i = 0; i < wanted.size(); ++i) {
    if (!outlets_[i].target) continue;
    tuning["outlets"][outlets_[i].name] = {{"proximal_resistance", outlets_[i].proximal_resistance},
                                           {"compliance", outlets_[i].compliance},
                                           {"distal_resistance", outlets_[i].distal_resistance},
                                           {"wanted_flow_share", wanted[i]}};
  }
}

std::map<std::string, std::string> Tuning::files() const {
  if (!active()) return {};
  const Dimension resistance =
      dimension::pressure / dimension::flow(plan_.model.geometry.shape.axisymmetric);
  std::string text = fmt::format(
      "# The tuned outlets, to copy into a case in place of systolic, diastolic and flow_share.\n# "
      "Resistances are in {}, and compliances in {}.\n",
      unit_name(resistance, plan_.units), unit_name(dimension::time / resistance, plan_.units));
  for (const OutletSettings& outlet : outlets_)
    if (outlet.target)
      text += fmt::format(
          "\n[outlet{}]\ntype = \"windkessel\"\nproximal_resistance = {:.7g}\ncompliance = "
          "{:.7g}\ndistal_resistance = {:.7g}\n",
          outlet.name == "outlet" && outlets_.size() == 1 ? "" : "." + toml_key(outlet.name),
          outlet.proximal_resistance, outlet.compliance, outlet.distal_resistance);
  return {{"outlets.toml", text}};
}

}  // namespace intima
