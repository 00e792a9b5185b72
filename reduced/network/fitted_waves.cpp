#include "intima/reduced/network/fitted_waves.h"

namespace intima {

FittedWaves::FittedWaves(const NetworkResponse& response, const Beat* beat,
                         const std::vector<OutletSettings>& outlets)
    : response_(response),
      ends_(response.at_ends(outlets)),
      flow_defects_(Vector::Zero(std::ssize(outlets))),
      pressure_defects_(flow_defects_) {
  const Index harmonics = ends_.flows.values.cols();
  const Index steps = beat != nullptr ? beat->inflow.size() - 2 : 10 * harmonics;
  phases_ = Eigen::MatrixXcd::NullaryExpr(steps, harmonics, [&](Index n, Index k) {
    return std::polar(
        1.0, 2 * std::numbers::pi * static_cast<double>((n + 1) * k) / static_cast<double>(steps));
  });
  defect_.setZero(steps);
  course_ = course_of(ends_);
  mean_inflow_ = ends_.flows.values.col(0).head(row_of(0)).real().sum();
  if (beat != nullptr) take_defects(*beat, outlets);
}

/// A beat that does not repeat still fills or drains the network. Its periodic state is the one in
/// which the outlets take the whole inflow.
void FittedWaves::take_defects(const Beat& beat, const std::vector<OutletSettings>& outlets) {
  const Index steps = defect_.size();
  const Vector flows = beat.flows.bottomRows(steps).colwise().mean();
  const Vector pressures = beat.pressures.bottomRows(steps).colwise().mean();
  mean_inflow_ = beat.inflow.tail(steps).mean();
  const double gain = beat.pressure[steps + 1] - beat.pressure[1];
  beat_level_ = beat.pressure.tail(steps).mean() + gain / 2;
  Vector conductances(flows.size());
  for (Index i = 0; i < flows.size(); ++i)
    conductances[i] = 1 / (outlets[i].response(0).impedance.real() + mean_drop(i).second + 1e-300);
  const double rise = (mean_inflow_ - flows.sum()) / conductances.sum();
  const Vector drift = gain * Vector::LinSpaced(steps + 1, -0.5, 0.5).tail(steps);
  defect_ = (beat.pressure.tail(steps) - drift - course_).array() + rise;
  course_ += defect_;
  flow_defects_ = flows + rise * conductances - ends_.flows.values.col(0).tail(flows.size()).real();
  pressure_defects_ =
      (pressures - ends_.pressures.values.col(0).tail(flows.size()).real()).array() + rise;
}

Vector FittedWaves::course_of(const PeriodicEnds& ends) const {
  return phases_.lazyProduct(ends.pressures.values.row(0).transpose()).real() + defect_;
}

double FittedWaves::mean_flow(Index outlet) const {
  return ends_.flows.values(row_of(outlet), 0).real() + flow_defects_[outlet];
}

FittedWaves::Reading FittedWaves::iterate(const std::vector<OutletSettings>& outlets) {
  ends_ = response_.at_ends(outlets);
  course_ = course_of(ends_);
  return {course_.maxCoeff(), course_.minCoeff(),
          Vector::NullaryExpr(flow_defects_.size(),
                              [&](Index i) { return mean_flow(i) / mean_inflow_; })};
}

FittedWaves::Reading FittedWaves::try_out(const std::vector<OutletSettings>& outlets) const {
  const Vector course = course_of(response_.at_ends(outlets));
  return {course.maxCoeff(), course.minCoeff()};
}

/// As if the whole drop were in the outlet's own branch. The iteration makes up for the rest.
std::pair<double, double> FittedWaves::mean_drop(Index outlet) const {
  const double drop = mean_pressure() - ends_.pressures.values(row_of(outlet), 0).real() -
                      pressure_defects_[outlet];
  const double flow = mean_flow(outlet);
  const double resistance =
      std::max(flow > 0 ? drop / flow : 0, 1e-9 * mean_pressure() / mean_inflow_);
  return {drop - resistance * flow, resistance};
}

std::array<double, 2> FittedWaves::stored(Index outlet, double proximal_resistance) const {
  const Eigen::RowVectorXcd harmonics =
      ends_.pressures.values.row(row_of(outlet)) -
      proximal_resistance * ends_.flows.values.row(row_of(outlet));
  const auto at = [&](Index step) {
    return phases_.row(std::max<Index>(step, 0)).cwiseProduct(harmonics).sum().real() +
           pressure_defects_[outlet] - proximal_resistance * flow_defects_[outlet];
  };
  return {at(phases_.rows() - 1), at(phases_.rows() - 2)};
}

}  // namespace intima
