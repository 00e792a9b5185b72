#include "intima/drivers/problems/vessel/volume/lumped_vessel.h"

#include <numbers>

namespace intima {
namespace {

using Complex = std::complex<double>;
constexpr int harmonics_kept = 25;

/// What lies beyond a cap:  pressure = source + impedance * outflow,  or else a given outflow.
struct Beyond {
  std::vector<double> samples;
  double flow_per_signal = 0;  ///< 0 if the signal is a pressure.
  OutletSettings outlet;
};

std::vector<Beyond> beyond_caps(const VolumeBoundary& boundary, double period) {
  constexpr int samples = 2048;
  std::vector<Beyond> ends;
  for (const InletSettings& inlet : boundary.inlets) {
    Beyond end{inlet.signal.sample(period, samples)};
    if (inlet.type == InletSettings::Type::flow) end.flow_per_signal = -1;
    if (inlet.type == InletSettings::Type::velocity)
      end.flow_per_signal = -boundary.caps[ends.size()].area();
    ends.push_back(end);
  }
  for (const OutletSettings& outlet : boundary.outlets)
    ends.push_back({outlet.signal.sample(period, samples), 0, outlet});
  return ends;
}

Complex tube_impedance(const VolumeCase& vessel, const Surface& cap, double omega) {
  const FluidSettings& fluid = vessel.flow.fluid;
  const double length = (cap.centre() - vessel.boundary.wall.centre()).norm() + 1e-3 * cap.radius();
  // The steady resistance is the limit of slow oscillation.
  const Complex s(0, omega > 0 ? omega : 1e-8 * fluid.viscosity / (fluid.density * cap.area()));
  const OscillatingFlow flow(cap.radius() * std::sqrt(s * fluid.density / fluid.viscosity), true);
  return length * s * fluid.density / (cap.area() * flow.mobility());
}

}  // namespace

LumpedVessel::LumpedVessel(const VolumeCase& vessel, double compliance)
    : omega_(2 * std::numbers::pi / vessel.model.fluid.inlet.signal.period) {
  const Signal& lead = vessel.model.fluid.inlet.signal;
  const std::vector<Beyond> ends = beyond_caps(vessel.boundary, lead.period);
  const Index caps = std::ssize(ends);
  const int beats = lead.beats_resolved();
  harmonics_.resize(2 * caps + 1, harmonics_kept * beats + 1);
  for (int k = 0; k < harmonics_.cols(); ++k) {
    const Complex s(0, k * omega_);
    // The outflow through each cap is  given + admittance * the middle's pressure.
    Eigen::VectorXcd tubes(caps);
    Eigen::VectorXcd given(caps);
    Eigen::VectorXcd admittance(caps);
    for (Index i = 0; i < caps; ++i) {
      const Complex signal = harmonic_of(ends[i].samples, k);
      const bool port = ends[i].flow_per_signal == 0;
      tubes[i] = tube_impedance(vessel, vessel.boundary.caps[i], s.imag());
      const auto [impedance, gain, offset] = ends[i].outlet.response(s);
      admittance[i] = port ? 1.0 / (tubes[i] + impedance) : 0;
      given[i] =
          port ? -admittance[i] * (gain * signal + offset) : signal * ends[i].flow_per_signal;
    }
    const Complex total = admittance.sum() + s * compliance;
    const Complex middle =
        total == 0.0 ? vessel.flow.fluid.reference_pressure : -given.sum() / total;
    for (Index i = 0; i < caps; ++i) {
      const Complex outflow = given[i] + admittance[i] * middle;
      harmonics_.col(k).segment<2>(2 * i) << middle - tubes[i] * outflow, outflow;
    }
    harmonics_(2 * caps, k) = middle;
  }
}

double LumpedVessel::at(std::size_t row, double time) const {
  const Complex turn = std::polar(1.0, omega_ * time);
  Complex sum = 0;
  for (Index k = harmonics_.cols() - 1; k >= 0; --k)
    sum = sum * turn + harmonics_(static_cast<Index>(row), k);
  return sum.real();
}

}  // namespace intima
