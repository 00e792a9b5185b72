#include "intima/reduced/circuit/windkessel_design.h"

#include <fmt/format.h>

#include <utility>

namespace intima {
namespace {

// Of the whole resistance. A rigid vessel has no impedance, and gets what is usual for arteries.
constexpr double usual_proximal_share = 0.09;
constexpr double most_proximal_share = 0.7;
/// The time constant in beats, at a softness of 0, 1 and 2.
constexpr std::array<double, 3> beats_at = {0.01, 4, 20};
constexpr double softness_step = 0.125;
/// An outlet keeps this much of the pressure, however narrow the vessel before it.
constexpr double least_pressure_share = 0.05;

double mean_beyond(const OutletSettings& outlet) {
  return outlet.signal.period > 0 ? outlet.signal.mean : outlet.signal(0);
}

}  // namespace

WindkesselDesign::WindkesselDesign(const Settings& settings,
                                   const std::vector<OutletSettings>& outlets,
                                   const std::vector<double>& radii, Vector impedances,
                                   double period)
    : impedances(std::move(impedances)),
      period_(period),
      given_shares_(Vector::Zero(std::ssize(outlets))),
      cubes_(given_shares_) {
  bool all_given = true;
  std::string share_key;
  for (Index i = 0; i < cubes_.size(); ++i) {
    const auto& target = outlets[i].target;
    all_given = all_given && target && target->flow_share > 0;
    if (!target) continue;
    if (systolic_ > 0 && (target->systolic != systolic_ || target->diastolic != diastolic_))
      settings.refuse(outlets[i].section + ".systolic",
                      "the pressures are the inlet's, so all outlets are tuned to the same. Give "
                      "them once, under [outlet].");
    if (mean_beyond(outlets[i]) >= target->diastolic && mean_beyond(outlets[i]) > 0)
      settings.refuse(outlets[i].section + ".diastolic",
                      "it must be above the pressure beyond the outlet. Correct one of them.");
    systolic_ = target->systolic;
    diastolic_ = target->diastolic;
    given_shares_[i] = target->flow_share;
    if (target->flow_share > 0)
      share_key = outlets[i].section + ".flow_share";
    else
      cubes_[i] = std::pow(radii[i], 3);
  }
  const double sum = given_shares_.sum();
  if (all_given ? std::abs(sum - 1) > 0.011 : sum > 0.999)
    settings.refuse(share_key,
                    fmt::format("the shares add up to {:g}. {}", sum,
                                all_given ? "Make it 1, or leave one out."
                                          : "Leave some of the flow for the other outlets."));
  if (all_given) given_shares_ /= sum;
  if (period == 0) systolic_ = diastolic_ = (systolic_ + 2 * diastolic_) / 3;
}

Vector WindkesselDesign::wanted_shares(const std::vector<OutletSettings>& outlets,
                                       const Vector& shares) const {
  Vector wanted = given_shares_;
  for (Index i = 0; i < wanted.size(); ++i)
    if (!outlets[i].target) wanted[i] = shares[i];
  if (cubes_.sum() > 0) wanted += std::max(1 - wanted.sum(), 1e-3) / cubes_.sum() * cubes_;
  return wanted;
}

void WindkesselDesign::shape(const Vector& resistances, double softness,
                             std::vector<OutletSettings>& outlets) const {
  const int stage = softness > 1 ? 1 : 0;
  const double beats =
      beats_at[stage] * std::pow(beats_at[stage + 1] / beats_at[stage], softness - stage);
  const double kept = std::pow(std::min(2.02 - softness, 1.02) / 1.02, 2);
  for (Index i = 0; i < resistances.size(); ++i) {
    OutletSettings& outlet = outlets[i];
    if (!outlet.target) continue;
    if (!outlet.target->keeps_proximal)
      outlet.proximal_resistance =
          kept * (std::isfinite(impedances[i])
                      ? std::min(impedances[i], most_proximal_share * resistances[i])
                      : usual_proximal_share * resistances[i]);
    outlet.distal_resistance =
        std::max(resistances[i] - outlet.proximal_resistance, 0.01 * resistances[i]);
    outlet.compliance = beats * period_ / outlet.distal_resistance;
  }
}

double WindkesselDesign::softness_of(const std::vector<OutletSettings>& outlets) const {
  const auto& tuned =
      *std::ranges::find_if(outlets, [](auto& outlet) { return outlet.target.has_value(); });
  const double beats =
      std::clamp(tuned.compliance * tuned.distal_resistance / period_, beats_at[0], beats_at[2]);
  const int stage = beats > beats_at[1] ? 1 : 0;
  return stage +
         std::log(beats / beats_at[stage]) / std::log(beats_at[stage + 1] / beats_at[stage]);
}

void WindkesselDesign::guess(double mean_inflow, std::vector<OutletSettings>& outlets) const {
  const Vector flows = mean_inflow * wanted_shares(outlets, Vector::Zero(cubes_.size()));
  shape(Vector::NullaryExpr(
            flows.size(),
            [&](Index i) {
              return (0.4 * systolic_ + 0.6 * diastolic_ - mean_beyond(outlets[i])) / flows[i];
            }),
        0.75, outlets);
}

/// What an outlet cannot take, because the vessel before it is too narrow, goes to the others.
Vector WindkesselDesign::resistances_for(const FittedCircuit& model, double pressure,
                                         const std::vector<OutletSettings>& outlets,
                                         Vector shares) const {
  const Index n = shares.size();
  Vector heads(n);
  Vector most = Vector::Zero(n);
  for (Index i = 0; i < n; ++i) {
    const auto [fixed, per_flow] = model.mean_drop(i);
    const double across = std::max(pressure - mean_beyond(outlets[i]), 0.01 * systolic_);
    heads[i] = across - fixed;
    most[i] = std::max(
        (heads[i] - least_pressure_share * across) / (per_flow * model.mean_inflow()), 1e-4);
  }
  shares = wanted_shares(outlets, shares);
  Vector takers = cubes_;
  for (Index pass = 0; pass < std::min<Index>(n, 50); ++pass) {
    double excess = 0;
    for (Index i = 0; i < n; ++i) {
      if (!outlets[i].target || shares[i] <= most[i]) continue;
      excess += shares[i] - most[i];
      shares[i] = most[i];
      takers[i] = 0;
    }
    if (takers.sum() == 0) takers = (shares.array() < most.array()).select(given_shares_, 0);
    if (excess == 0 || takers.sum() == 0) break;
    shares += excess / takers.sum() * takers;
  }
  return Vector::NullaryExpr(n, [&](Index i) {
    return std::max(heads[i] / (shares[i] * model.mean_inflow()) - model.mean_drop(i).second,
                    1e-3 * systolic_ / model.mean_inflow());
  });
}

/// The pulse falls as the outlets soften, until waves resonate between them and the heart. This
/// takes the stiffest that give the pulse, or else those that come nearest. Such a resonance may
/// raise a pulse only while the proximal resistances are whole: lower ones would let it reverse
/// the flow in a branch.
double WindkesselDesign::softness_for_pulse(const FittedCircuit& model, const Vector& resistances,
                                            std::vector<OutletSettings>& outlets, double now,
                                            double reach) const {
  const auto miss = [&](double softness) {
    shape(resistances, softness, outlets);
    const FittedCircuit::Reading reading = model.try_out(outlets);
    return reading.systolic - reading.diastolic - (systolic_ - diastolic_);
  };
  double low = softness_step * std::max(std::floor((now - reach) / softness_step), 0.0);
  double at_low = miss(low);
  std::pair<double, double> nearest = {std::abs(at_low), low};
  const bool too_small = at_low < 0 && low == 0;
  if (too_small && -at_low < 0.02 * systolic_) return 0;
  while (low < std::min(now + reach, at_low < 0 ? 1.0 : 2.0)) {
    double high = low + softness_step;
    double at_high = miss(high);
    for (int round = 0; at_low * at_high < 0; ++round) {
      const double between = low + (high - low) * at_low / (at_low - at_high);
      const double found = round < 3 ? miss(between) : 0;
      if (found == 0) return between;
      std::tie(found * at_low > 0 ? low : high, found * at_low > 0 ? at_low : at_high) =
          std::pair(between, found);
    }
    // Softer outlets are less natural and slower to settle, so they must be worth it.
    if (std::abs(at_high) <
        std::min(nearest.first - 2e-3 * systolic_, high > 1 ? 0.03 * systolic_ : INFINITY))
      nearest = {std::abs(at_high), high};
    std::tie(low, at_low) = std::pair(high, at_high);
  }
  if (too_small) return 0;
  // A change sets off waves, and the model is least sure of one.
  return reach < 1 && std::abs(miss(now)) < nearest.first + 0.01 * systolic_ ? now : nearest.second;
}

FittedCircuit::Reading WindkesselDesign::fit(FittedCircuit& model,
                                             std::vector<OutletSettings>& outlets,
                                             bool nearby) const {
  FittedCircuit::Reading reading = model.iterate(outlets);
  const double first = period_ > 0 ? softness_of(outlets) : 0;
  double softness = first;
  for (int round = 0, still = 0; round < 60 && still < 2; ++round) {
    const double pressure =
        model.mean_pressure() + (systolic_ + diastolic_ - reading.systolic - reading.diastolic) / 2;
    const Vector resistances = resistances_for(model, pressure, outlets, reading.shares);
    const double reach = !nearby && (round == 0 || round == 2) ? 2 : softness_step / 2;
    // In the end it stays, or it might hop between two that are equally good.
    if (period_ > 0 && round < 20)
      softness = softness_for_pulse(model, resistances, outlets, nearby ? first : softness, reach);
    shape(resistances, softness, outlets);
    const FittedCircuit::Reading last = std::exchange(reading, model.iterate(outlets));
    const double change =
        reading.change_from(last) + std::abs(pressure - model.mean_pressure()) / systolic_;
    still = change < 2e-5 ? still + 1 : 0;
  }
  return model.settle(outlets);
}

}  // namespace intima
