#include "intima/meshes/maps/measured_inflow.h"

#include <memory>
#include <numeric>

#include "intima/core/signals/sampled_signal.h"
#include "intima/core/signals/waveform.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/maps/cap_velocities.h"

namespace intima {
namespace {

/// The frames of all sheets, in the order of time.
struct MeasuredFrames {
  /// Straight from one frame to the next, and from the last to the first of the next period.
  Points at(const Points& places, double time) const {
    const auto frame = [&](std::size_t k) {
      return sheets[frames[k].first].sample(frames[k].second, places);
    };
    time = phase_of(time, period);
    const std::size_t next = std::upper_bound(times.begin(), times.end(), time) - times.begin();
    if (next == 0) return frame(0);
    if (next == times.size() && period <= times.back()) return frame(next - 1);
    const double end = next < times.size() ? times[next] : period;
    const double share = (time - times[next - 1]) / (end - times[next - 1]);
    return (1 - share) * frame(next - 1) + share * frame(next % times.size());
  }

  std::vector<CapVelocities> sheets;
  std::vector<std::pair<std::size_t, std::size_t>> frames;  ///< The sheet, and the place in it.
  std::vector<double> times;
  double period = 0;
};

/// The flow through each frame, in the unit of the file's velocities times the case's area.
Waveform read_frames(const Settings& settings, const std::string& section, const Surface& cap,
                     MeasuredFrames& measured) {
  const std::string unit = section + ".length_unit";
  const double scale = !settings.has(unit) ? mesh_scale(settings) : settings.at_key(unit, [&] {
    return unit_factor(settings.text(unit), dimension::length, settings.units());
  });
  const std::string column = section + ".column";
  if (settings.has(column) && !settings.value(column).is_text())
    settings.refuse(column, "a map's array goes by its name. Give that.");
  Surface in_file = cap;
  in_file.move_to(cap.points / scale);
  Waveform waveform;
  settings.at_key(section + ".file", [&] {
    VelocityFile file = read_velocities(settings.path(section + ".file"), in_file,
                                        settings.has(column) ? settings.text(column) : "");
    for (VelocitySheet& sheet : file.sheets) {
      sheet.points *= scale;
      const auto& flows =
          measured.sheets.emplace_back(std::move(sheet), cap, waveform.warnings).flows();
      for (std::size_t k = 0; k < flows.size(); ++k)
        measured.frames.emplace_back(measured.sheets.size() - 1, k);
      waveform.values.insert(waveform.values.end(), flows.begin(), flows.end());
    }
    waveform.times = std::move(file.times);
  });
  waveform.warnings.resize(std::min<std::size_t>(waveform.warnings.size(), 1));
  if (!waveform.times.empty()) return waveform;
  waveform.times.resize(waveform.values.size());
  std::iota(waveform.times.begin(), waveform.times.end(), 0);
  waveform.cycle = static_cast<double>(waveform.times.size());
  waveform.time_heading = "frame";
  return waveform;
}

/// From where the vessel was cut to the end of the extension that it may have got.
Point3 extension_of(const Settings& settings, const std::string& section, const Surface& cap) {
  for (const std::string& key : {section + ".extension", std::string("mesh.extension")})
    if (settings.used().contains(key))
      return 2 * cap.radius() * settings.number(key) * cap.normal();
  return Point3::Zero();
}

}  // namespace

bool read_measured_inflow(const Settings& settings, const Surface& cap, double horizon,
                          InletSettings& inlet) {
  const std::string file = inlet.section + ".file";
  if (!settings.has(file) || !is_velocity_file(settings.path(file))) return false;
  if (settings.text(inlet.section + ".type") == "pressure")
    settings.refuse(inlet.section + ".type",
                    "the file is a map of velocities. Write \"velocity\".");
  const auto measured = std::make_shared<MeasuredFrames>();
  const Point3 shift = extension_of(settings, inlet.section, cap);
  Surface as_cut = cap;
  as_cut.move_to(cap.points.colwise() - shift);
  inlet.type = InletSettings::Type::flow;
  inlet.signal = read_signal(settings, inlet.section, dimension::velocity, horizon,
                             read_frames(settings, inlet.section, as_cut, *measured));
  measured->times = inlet.signal.sample_times;
  measured->period = inlet.signal.period;
  const double factor = signal_factor(settings, inlet.section, dimension::velocity);
  inlet.measured = [measured, factor, shift](const Points& places, double time) -> Points {
    return factor * measured->at(places.colwise() - shift, time);
  };
  return true;
}

}  // namespace intima
