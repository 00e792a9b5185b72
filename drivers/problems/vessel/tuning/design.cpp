#include "intima/drivers/problems/vessel/tuning/design.h"

#include <fmt/format.h>

#include <utility>

namespace intima {
namespace {

/// Of the whole resistance, as is usual for systemic arteries.
constexpr double proximal_share = 0.09;
/// The time constant's range, in beats.
constexpr double fewest_beats = 0.01;
constexpr double most_beats = 20;
/// An outlet keeps this much of the pressure, however narrow the vessel before it.
constexpr double least_pressure_share = 0.05;

double mean_beyond(const OutletSettings& outlet) {
  return outlet.signal.period > 0 ? outlet.signal.mean : outlet.signal(0);
}

}  // namespace

WindkesselDesign::WindkesselDesign(const Settings& settings,
                                   const std::vector<OutletSettings>& outlets,
                                   const std::vector<double>& radii, double period)
    : period_(period), given_shares_(Vector::Zero(std::ssize(outlets))), cubes_(given_shares_) {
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

void WindkesselDesign::shape(const Vector& resistances, double beats,
                             std::vector<OutletSettings>& outlets) const {
  for (Index i = 0; i < resistances.size(); ++i) {
    OutletSettings& outlet = outlets[i];
    if (!outlet.target) continue;
    // Where compliance alone cannot make the pulse small enough, the first resistance yields too.
    if (!outlet.target->keeps_proximal)
      outlet.proximal_resistance = resistances[i] * proximal_share / (1 + std::pow(beats / 4, 4));
    outlet.distal_resistance =
        std::max(resistances[i] - outlet.proximal_resistance, 0.01 * resistances[i]);
    outlet.compliance = beats * period_ / outlet.distal_resistance;
  }
}

void WindkesselDesign::guess(double mean_inflow, std::vector<OutletSettings>& outlets) const {
  const Vector flows = mean_inflow * wanted_shares(outlets, Vector::Zero(cubes_.size()));
  shape(Vector::NullaryExpr(
            flows.size(),
            [&](Index i) {
              return (0.4 * systolic_ + 0.6 * diastolic_ - mean_beyond(outlets[i])) / flows[i];
            }),
        1, outlets);
}

/// What an outlet cannot take, because the vessel before it is too narrow, goes to the others.
Vector WindkesselDesign::resistances_for(const Circuit& circuit, double pressure,
                                         const std::vector<OutletSettings>& outlets,
                                         Vector shares) const {
  const Index n = shares.size();
  Vector heads(n);
  Vector most = Vector::Zero(n);
  for (Index i = 0; i < n; ++i) {
    const auto [fixed, per_flow] = circuit.mean_drop(i);
    const double across = std::max(pressure - mean_beyond(outlets[i]), 0.01 * systolic_);
    heads[i] = across - fixed;
    most[i] = std::max(
        (heads[i] - least_pressure_share * across) / (per_flow * circuit.mean_inflow()), 1e-4);
  }
  shares = wanted_shares(outlets, shares);
  Vector takers = cubes_;
  for (Index pass = 0; pass < n; ++pass) {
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
    return std::max(heads[i] / (shares[i] * circuit.mean_inflow()) - circuit.mean_drop(i).second,
                    1e-3 * systolic_ / circuit.mean_inflow());
  });
}

/// The pulse mostly falls as the time constant grows, but a wave may resonate on the way. This
/// takes the longest that gives the pulse, or else the one that comes nearest.
double WindkesselDesign::beats_for_pulse(const Circuit& circuit, const Vector& resistances,
                                         std::vector<OutletSettings>& outlets, double from,
                                         double to) const {
  const auto miss = [&](double beats) {
    shape(resistances, beats, outlets);
    const Circuit::Reading reading = circuit.try_out(outlets);
    return reading.systolic - reading.diastolic - (systolic_ - diastolic_);
  };
  double high = std::min(to, most_beats);
  double at_high = miss(high);
  std::pair<double, double> nearest = {std::abs(at_high), high};
  while (high > std::max(from, fewest_beats)) {
    double low = std::max(high / 1.5, fewest_beats);
    double at_low = miss(low);
    for (int round = 0; round < 4 && at_low * at_high < 0; ++round) {
      const double between = low + (high - low) * at_low / (at_low - at_high);
      const double found = miss(between);
      if (round == 3) return between;
      std::tie(found * at_low > 0 ? low : high, found * at_low > 0 ? at_low : at_high) =
          std::pair(between, found);
      if (found == 0) return between;
    }
    nearest = std::min(nearest, {std::abs(at_low), low});
    std::tie(high, at_high) = std::pair(low, at_low);
  }
  return nearest.second;
}

Circuit::Reading WindkesselDesign::fit(Circuit& circuit,
                                       std::vector<OutletSettings>& outlets) const {
  Circuit::Reading reading = circuit.iterate(outlets);
  double beats = 1;
  for (int round = 0, still = 0; round < 100 && still < 3; ++round) {
    const double pressure = circuit.mean_pressure() +
                            (systolic_ + diastolic_ - reading.systolic - reading.diastolic) / 2;
    const Vector resistances = resistances_for(circuit, pressure, outlets, reading.shares);
    if (period_ > 0)
      beats = beats_for_pulse(circuit, resistances, outlets, round < 4 ? 0 : beats / 1.5,
                              round < 4 ? most_beats : beats * 1.5);
    shape(resistances, beats, outlets);
    const Circuit::Reading last = std::exchange(reading, circuit.iterate(outlets));
    const double change = std::abs(reading.systolic - last.systolic) +
                          std::abs(reading.diastolic - last.diastolic) +
                          std::abs(pressure - circuit.mean_pressure());
    still = change / systolic_ + (reading.shares - last.shares).norm() < 1e-6 ? still + 1 : 0;
  }
  for (int round = 0; round < 20; ++round) reading = circuit.iterate(outlets);
  return reading;
}

}  // namespace intima
