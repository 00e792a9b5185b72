#include "intima/waves/wave_source.h"

#include <unsupported/Eigen/FFT>

#include <numbers>

#include "intima/core/numerics/lagrange.h"
#include "intima/core/signals/time_signal.h"
#include "intima/waves/meshes/section_builder.h"

namespace intima {
namespace {

using std::numbers::pi;

void read_shape(const Settings& settings, const WaveGeometry& geometry, SourceSettings& source) {
  source.centre = read_position(settings, "source.position", geometry);
  source.is_force = settings.has("source.direction");
  if (source.is_force) {
    source.direction = read_position(settings, "source.direction", geometry);
    if (source.direction.isZero(0))
      settings.refuse("source.direction", "it has no length. Give a direction.");
    source.direction.normalize();
  }
  if (!settings.has("source.size")) return;
  const Position size = geometry.exchange(read_position(settings, "source.size", geometry));
  const double angle = settings.number("source.angle") * pi / 180;
  Eigen::Matrix3d turned;
  turned << std::cos(angle), -std::sin(angle), 0, std::sin(angle), std::cos(angle), 0, 0, 0, 1;
  for (int axis = 0; axis < 3; ++axis)
    if (size[axis] > 0) source.edges.push_back(geometry.exchange(size[axis] * turned.col(axis)));
  if (source.edges.size() == 3)
    settings.refuse("source.size",
                    "a source is a point, a line or a rectangle. Set one length to 0.");
}

/// Both wavelets peak at 1 in time, and at `frequency` in their spectrum.
void read_wavelet(const Settings& settings, Dimension dimension, SourceSettings& source) {
  const double frequency = settings.number("source.frequency");
  const double scale = signal_factor(settings, "source", dimension);
  const bool ricker = settings.text("source.wavelet") == "ricker";
  const double half_width = (ricker ? 1.5 : 1) / frequency;
  const double delay = settings.number_or("source.delay", half_width);
  source.end = delay + 1.4 * half_width;
  source.signal = [=](double time) {
    const double phase = pi * frequency * (time - delay);
    return scale * (ricker ? (1 - 2 * phase * phase) * std::exp(-phase * phase)
                           : -2 * phase * std::exp(0.5 - 2 * phase * phase));
  };
  if (delay < 0.7 * half_width)
    source.warnings.emplace_back(
        "source.delay cuts off the wavelet's start, and that jump is not resolved. Leave it at "
        "\"auto\".");
}

void read_tabulated(const Settings& settings, Dimension dimension, SourceSettings& source) {
  const double end = settings.number("time.end");
  const Signal signal = read_signal(settings, "source", dimension, end);
  settings.choose("source.wavelet", "tabulated");
  source.signal = signal.function;
  source.warnings = signal.warnings;
  const Vector values = to_vector(signal.sample(end, 1 << 18)).cwiseAbs();
  Index last = values.size() - 1;
  for (const double floor = 1e-14 * values.maxCoeff(); last > 0 && values[last] <= floor;) --last;
  source.end = end * static_cast<double>(last + 1) / static_cast<double>(values.size());
}

/// The signal over `duration` from `start`, faded out after it if it has not ended by then.
void find_spectrum(SourceSettings& source, double start, double duration, double highest) {
  constexpr int count = 1 << 14;
  std::vector<double> samples(8 * count);
  const double last = source.signal(start + duration);
  const double before = source.signal(start + duration * (1 - 1.0 / count));
  for (int i = 0; i < 2 * count; ++i) {
    const double past = std::max(1.0 * i / count - 1, 0.0);
    if (i <= count || last != 0 || before != 0)
      samples[i] =
          source.signal(start + duration * i / count) * std::pow(std::cos(pi / 2 * past), 4);
  }
  std::vector<std::complex<double>> spectrum;
  Eigen::FFT<double>().fwd(spectrum, samples);
  const Vector energies = Eigen::Map<Eigen::VectorXcd>(spectrum.data(), 4 * count).cwiseAbs2();
  const double spacing = 2 * pi / (8 * duration);
  Index kept = 2;
  for (double rest = energies.tail(energies.size() - kept).sum(), floor = 1e-6 * energies.sum();
       kept < energies.size() && rest > floor && spacing * static_cast<double>(kept) < highest;)
    rest -= energies[kept++];
  source.energies = energies.head(kept);
  source.frequencies = spacing * Vector::LinSpaced(kept, 0, static_cast<double>(kept - 1));
}

}  // namespace

WaveSource SourceSettings::spread(double spacing) const {
  WaveSource source{{centre}, {1}, direction, signal};
  const Quadrature rule = gauss_quadrature(2);
  for (const Position& edge : edges) {
    const int parts =
        std::min(cells_to_fill(edge.norm(), 2 * spacing), edges.size() == 1 ? 100000 : 400);
    WaveSource longer{{}, {}, direction, signal};
    for (std::size_t i = 0; i < source.points.size(); ++i) {
      for (int part = 0; part < parts; ++part) {
        for (int q = 0; q < 2; ++q) {
          longer.points.emplace_back(source.points[i] +
                                     ((part + rule.points[q]) / parts - 0.5) * edge);
          longer.shares.push_back(source.shares[i] * rule.weights[q] / parts);
        }
      }
    }
    source = std::move(longer);
  }
  return source;
}

double SourceSettings::distance(const Position& point) const {
  Position offset = point - centre;
  for (const Position& edge : edges)
    offset -= std::clamp(offset.dot(edge) / edge.squaredNorm(), -0.5, 0.5) * edge;
  return offset.norm();
}

double SourceSettings::peak_frequency() const {
  // The factor makes this the peak of a Gaussian's derivative.
  const double moment = energies.dot(frequencies.cwiseAbs2());
  return std::sqrt(moment / energies.sum() / 1.5);
}

Keys source_keys() {
  Keys keys = {Key("source.position", "The source's centre.")
                   .number(dimension::length)
                   .list(2, 3)
                   .required(),
               Key("source.size",
                   "Its length along each axis: one above 0 makes a line, and two a rectangle. The "
                   "signal is the total over it.")
                   .number(dimension::length)
                   .at_least(0)
                   .list(2, 3),
               Key("source.angle", "Turns the line or rectangle about z, in degrees.")
                   .number()
                   .by_default(0),
               Key("source.direction",
                   "Makes the source a force in the solid. Without it, the source injects volume "
                   "into the fluid.")
                   .number()
                   .list(2, 3),
               Key("source.wavelet",
                   "The signal. `tabulated` takes source.file, source.table or source.value.")
                   .choice({"gaussian-derivative", "ricker", "tabulated"})
                   .by_default("gaussian-derivative"),
               Key("source.frequency",
                   "The wavelet's dominant frequency. For a tabulated signal, the mesh ignores "
                   "what lies above four times this.")
                   .number(dimension::frequency)
                   .above(0),
               Key("source.delay",
                   "The time of the wavelet's centre. `auto` is 1 / frequency, or 1.5 / frequency "
                   "for `ricker`.")
                   .number(dimension::time)
                   .at_least(0)
                   .or_auto(),
               Key("source.periodic",
                   "Whether samples repeat. If not, the first and last value hold beyond them.")
                   .flag()
                   .by_default(false)};
  append(keys, signal_keys("source",
                           "The volume per time, or the force; per unit depth in two dimensions.",
                           {"t"}));
  return keys;
}

SourceSettings read_source(const Settings& settings, const WaveGeometry& geometry) {
  SourceSettings source;
  read_shape(settings, geometry, source);
  Dimension dimension = source.is_force ? dimension::force : dimension::flow(true);
  if (geometry.box.dimension == 2) dimension = dimension / dimension::length;
  bool tabulated = settings.text("source.wavelet") == "tabulated";
  if (!tabulated && has_signal(settings, "source"))
    tabulated = settings.one_of({"source.wavelet", "source.value", "source.file", "source.table",
                                 "source.fourier"}) != "source.wavelet";
  if (tabulated && !has_signal(settings, "source"))
    settings.refuse("source.wavelet", "add source.file, source.table or source.value.");
  tabulated ? read_tabulated(settings, dimension, source)
            : read_wavelet(settings, dimension, source);
  const double frequency =
      settings.has("source.frequency") ? settings.number("source.frequency") : INFINITY;
  const double start = tabulated ? 0 : source.end - 4.2 / frequency;
  find_spectrum(source, start, source.end - start, 8 * pi * frequency);
  if (!(source.energies.sum() > 0))
    settings.refuse(
        "source.scale",
        "the signal is zero throughout, so there is no wave to follow. Give it a size.");
  return source;
}

}  // namespace intima
