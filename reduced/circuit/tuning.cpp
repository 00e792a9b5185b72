#include "intima/reduced/circuit/tuning.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <utility>

#include "intima/core/text.h"
#include "intima/reduced/circuit/fitted_star.h"

namespace intima {
namespace {

constexpr Index most_samples = 1024;
constexpr int most_corrections = 8;
/// A target counts as met within this many mmHg, and within this share of the inflow.
constexpr double met_pressure = 2;
constexpr double met_share = 0.02;

void keep_reading(State& state, const std::string& name, FittedCircuit::Reading& reading) {
  state.keep(name + ".systolic", reading.systolic);
  state.keep(name + ".diastolic", reading.diastolic);
  state.keep(name + ".shares", reading.shares);
}

}  // namespace

Tuning::Tuning(const Settings& settings, Vessel vessel)
    : vessel_(std::move(vessel)),
      units_(settings.units()),
      inlets_(std::ssize(vessel_.inlets)),
      outlets_(std::exchange(vessel_.outlets, {})),
      mmhg_(unit_factor("mmHg", dimension::pressure, units_)) {
  const std::vector<InletSettings>& inlets = vessel_.inlets;
  const std::vector<double>& areas = vessel_.areas;
  const auto tuned = std::find_if(outlets_.begin(), outlets_.end(),
                                  [](const auto& outlet) { return outlet.target.has_value(); });
  if (tuned == outlets_.end()) return;
  const std::string key = tuned->section + ".systolic";
  const double period = vessel_.period;
  double inflow = 0;
  Vector course = Vector::Zero(256);
  for (auto area = areas.begin(); const InletSettings& inlet : inlets) {
    if (inlet.type == InletSettings::Type::pressure)
      settings.refuse(key,
                      "the inlet's pressure is given, so there is nothing to tune. Give the inlet "
                      "a flow, or the outlet its parameters.");
    const double factor = inlet.type == InletSettings::Type::velocity ? *area : 1;
    inflow += factor * (inlet.signal.period > 0 ? inlet.signal.mean : inlet.signal(0));
    for (int n = 0; n < course.size(); ++n) course[n] += factor * inlet.signal(period * n / 256);
    ++area;
  }
  if (period == 0 && !vessel_.fluid.steady())
    settings.refuse(
        key, "tuning needs a heartbeat. Give the inlet a period, or set time.steady = true.");
  if (!(inflow > 0))
    settings.refuse(key, fmt::format("the mean inflow is {:g}, which builds up no pressure. {}",
                                     inflow, sign_advice(settings, inlets[0])));
  std::vector<double> radii(areas.begin() + inlets_, areas.end());
  const Vector impedances =
      vessel_.fluid.density * to_vector(vessel_.wave_speeds).cwiseQuotient(to_vector(radii));
  for (double& radius : radii) radius = std::sqrt(radius);
  swing_ = (course.maxCoeff() - course.minCoeff()) / inflow;
  design_.emplace(settings, outlets_, radii, impedances, period);
  design_->guess(inflow, outlets_);
  if (vessel_.fluid.steady())
    settings.warn(key, fmt::format("a steady run is tuned to the diastolic pressure and a third of "
                                   "the pulse, {:.4g} mmHg.",
                                   design_->systolic() / mmhg_));
  cycle_.setZero(vessel_.fluid.steady() ? 3 : vessel_.cycle_steps + 2,
                 2 + 2 * std::ssize(outlets_));
}

Tuning::Correction Tuning::parameters() const {
  Correction all;
  for (const OutletSettings& outlet : outlets_) all.outlets.push_back({outlet});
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

std::unique_ptr<FittedCircuit> Tuning::model_of(const Matrix& rows) const {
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
  const Beat beat = beat_of(thinned);
  if (reduction_) return reduction_(&beat, outlets_);
  return std::make_unique<FittedStar>(beat, vessel_.fluid.steady() ? 1 : vessel_.period,
                                      vessel_.fluid.scheme, outlets_);
}

void Tuning::fit(FittedCircuit& model, std::vector<OutletSettings>& outlets) {
  best_ = design_->fit(model, outlets, reduction_ && cycles_ > 0);
  compliance_ = model.compliance();
}

void Tuning::tune_with(Reduction reduction) {
  reduction_ = std::move(reduction);
  fit(*reduction_(nullptr, outlets_), outlets_);
}

void Tuning::tune_on(const Theory& theory) {
  if (!active() || vessel_.fluid.steady()) return;
  constexpr int samples = 256;
  for (int round = 0; round < 3; ++round) {
    const PeriodicEnds periodic = theory(outlets_);
    Matrix rows(samples + 2, cycle_.cols());
    Ends ends(vessel_.areas.size(), 2);
    for (int n = 0; n < rows.rows(); ++n) {
      const double time = vessel_.period * (n - 1) / samples;
      ends << periodic.flows(time), periodic.pressures(time);
      rows.row(n) = row_of(ends);
    }
    fit(*model_of(rows), outlets_);
  }
}

void Tuning::record(int step, const Ends& ends) {
  const Index steps = cycle_.rows() - 2;
  if (!active() || steps == 0) return;
  const Vector row = row_of(ends);
  if (step == 0 || vessel_.fluid.steady()) cycle_.rowwise() = row.transpose();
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
  correction_ = {};
  // A correction sets off waves. Where the cycles are cheap, they get one to die down.
  if (reduction_ && corrected_after_ + 1 == cycles_) return;
  const std::unique_ptr<FittedCircuit> model = model_of(cycle_);
  const FittedCircuit::Reading unchanged = model->settle(outlets_);
  const auto gap = [&](const FittedCircuit::Reading& reading) {
    return std::max({std::abs(reading.systolic - best_.systolic) / (met_pressure * mmhg_),
                     std::abs(reading.diastolic - best_.diastolic) / (met_pressure * mmhg_),
                     (reading.shares - best_.shares).lpNorm<Eigen::Infinity>() / met_share});
  };
  // Each correction disturbs the next cycle, so the later it comes the more it must be worth.
  const double worth = vessel_.fluid.steady() || cycles_ == 1 ? 0.02 : cycles_ == 2 ? 0.15 : 0.5;
  const auto is_near = [&] { return std::max(gap(unchanged), gap(measured_)) <= worth; };
  if (best_.shares.size() > 0 && is_near()) {
    // The outlets are right, but large walls would take dozens of beats to fill through them.
    const double rise = model->pressure_short();
    if (cycles_ > 2 && corrections_ < most_corrections && std::abs(rise) > 0.2 * mmhg_)
      correction_ = {parameters().outlets, rise};
    return;
  }
  std::vector<OutletSettings> outlets = outlets_;
  fit(*model, outlets);
  if (is_near() || corrections_ >= most_corrections) return;
  double compliance = 0;
  for (const OutletSettings& outlet : outlets)
    compliance += outlet.is_coronary() ? 0 : outlet.compliance;
  // The wall fills from the Windkessels.
  const double lift = compliance > 0 ? std::clamp(model->volume_short() / compliance,
                                                  -0.2 * best_.systolic, 0.2 * best_.systolic)
                                     : 0;
  correction_.rise = model->pressure_short();
  for (Index i = 0; const OutletSettings& outlet : outlets) {
    const auto [now, before] = model->stored(i++, outlet.proximal_resistance);
    correction_.outlets.push_back({outlet});
    if (outlet.compliance > 0 && !outlet.is_coronary())
      correction_.outlets.back().stored = {now + lift, before + lift};
  }
}

Tuning::Correction Tuning::correct() {
  for (std::size_t i = 0; i < correction_.outlets.size(); ++i)
    outlets_[i] = correction_.outlets[i].settings;
  ++corrections_;
  corrected_after_ = cycles_;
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
  state.keep("tuning.impedances", design_->impedances);
  state.keep("tuning.compliance", compliance_);
  state.keep("tuning.corrected_after", corrected_after_);
  if (!state.restoring()) return;
  // A run that is made longer may come to span a cycle. It is still in its first.
  if (!vessel_.fluid.steady())
    cycle_.conservativeResizeLike(Matrix::Zero(vessel_.cycle_steps + 2, cycle_.cols()));
  if (at_cycle_end_ != 0) review();
}

std::string Tuning::shortfall(const FittedCircuit::Reading& reading) const {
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

std::string Tuning::cause_of(const FittedCircuit::Reading& reading) const {
  const double pulse = design_->systolic() - design_->diastolic();
  const double excess = reading.systolic - reading.diastolic - pulse;
  const auto any = [&](auto is) { return std::ranges::any_of(outlets_, is); };
  const std::string others = any([](const auto& outlet) { return !outlet.target; })
                                 ? ", and the outlets that are not tuned"
                                 : "";
  if (excess > met_pressure * mmhg_)
    return any([](const auto& outlet) { return outlet.target && outlet.target->keeps_proximal; })
               ? "With the given proximal_resistance, no compliance prevents a larger pulse. Lower "
                 "it, or leave it out"
               : "However soft the outlets are, the vessel's own impedance and resistance make a "
                 "larger pulse of this inflow. Proximal resistances above the vessels' impedances "
                 "are "
                 "not tried, but may be given. Check the inflow's peak, the wall's stiffness, the "
                 "radii" +
                     others;
  if (excess >= -met_pressure * mmhg_)
    return "The vessel's own resistance allows no more. Check the inflow, each flow_share" + others;
  if (swing_ * (design_->diastolic() + pulse / 2) < 1.2 * pulse || compliance_ == 0)
    return "Even outlets without compliance give a smaller pulse, since the inflow varies too "
           "little. Check its waveform" +
           others;
  const double millilitre = unit_factor("ml", dimension::flow(true) * dimension::time, units_);
  return fmt::format(
      "Even outlets without compliance give a smaller pulse, since the walls' own compliance{} "
      "takes up the beat. Check the wall's stiffness, the stroke volume{}",
      vessel_.axisymmetric ? fmt::format(" of {:.2g} ml/mmHg", compliance_ * mmhg_ / millilitre)
                           : "",
      others);
}

std::string Tuning::reach_warning(bool finished) const {
  const bool measured = finished && cycles_ > 0;
  const std::string missed = shortfall(measured ? measured_ : best_);
  if (!missed.empty() && !shortfall(best_).empty())
    return fmt::format(measured
                           ? fmt::runtime("The outlets' targets are out of reach: {}. {}.")
                           : fmt::runtime("The outlets' targets seem out of reach. By an estimate "
                                          "that the run will correct, {}. {}."),
                       missed, cause_of(best_));
  if (finished && cycles_ == 0)
    return "The run ends within its first cycle, so the outlets are tuned on the reduced model "
           "alone, and the pressures may miss their targets by several mmHg, or more across a "
           "narrowing. Leave out time.end.";
  if (missed.empty()) return "";
  if (corrections_ >= most_corrections)
    return fmt::format(
        "The outlets are not tuned after {} corrections: {}. Check the inflow and the units, and "
        "whether the flow repeats at all.",
        corrections_, missed);
  return fmt::format(
      "The run ends before the outlets are tuned: {}. Go on with --resume and a later end.",
      missed);
}

std::string Tuning::impedance_warning() const {
  double most = 0;
  for (Index i = 0; const OutletSettings& outlet : outlets_)
    if (const double impedance = design_->impedances[i++];
        outlet.target && !outlet.target->keeps_proximal && std::isfinite(impedance))
      most = std::max(most, outlet.proximal_resistance / impedance);
  if (most == 0 || most > 0.33 || vessel_.fluid.steady()) return "";
  return fmt::format(
      "To come to these pressures, the proximal resistances are at most {:.2g} % of their vessels' "
      "impedances. Such outlets reflect the pulse, and their flow may swing more than in the body. "
      "Check the inflow's peak and the wall's stiffness, or give proximal_resistance.",
      100 * most);
}

std::vector<std::string> Tuning::warnings(bool finished) const {
  if (!active()) return {};
  std::vector<std::string> found = {reach_warning(finished), finished ? impedance_warning() : ""};
  std::erase(found, "");
  return found;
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
  auto& listed = (tuning["outlets"] = Json::object()).get_ref<Json::object_t&>();
  listed.reserve(outlets_.size());
  for (Index i = 0; i < wanted.size(); ++i) {
    if (!outlets_[i].target) continue;
    // The names differ, and a search among thousands for each would take seconds.
    Json& own = listed.emplace_back(outlets_[i].name, Json()).second = {
        {"proximal_resistance", outlets_[i].proximal_resistance},
        {"compliance", outlets_[i].compliance},
        {"distal_resistance", outlets_[i].distal_resistance},
        {"wanted_flow_share", wanted[i]}};
    if (std::isfinite(design_->impedances[i])) own["vessel_impedance"] = design_->impedances[i];
  }
}

std::map<std::string, std::string> Tuning::files() const {
  if (!active()) return {};
  const Dimension resistance = dimension::pressure / dimension::flow(vessel_.axisymmetric);
  std::string text = fmt::format(
      "# The tuned outlets, to copy into a case in place of systolic, diastolic and flow_share.\n# "
      "Resistances are in {}, and compliances in {}.\n",
      unit_name(resistance, units_), unit_name(dimension::time / resistance, units_));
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
