#include "intima/drivers/problems/waves/wave_setup.h"

#include <fmt/format.h>

#include "intima/core/signals/time_signal.h"
#include "intima/drivers/problem.h"
#include "intima/waves/wave_layers.h"

namespace intima {

Keys wave_keys() {
  Keys keys = wave_geometry_keys();
  append(keys, {Key("mesh.cell_size",
                    "The longest edge of a cell, or that of the fluid and that of the solid. Gmsh "
                    "cells are cut to it. `auto` aims at 1 % at the probes.")
                    .number(dimension::length)
                    .above(0)
                    .list(2, 2, true)
                    .or_auto()
                    .kept_on_resume(),
                Key("mesh.degree",
                    "The degree of the primal elements, or that of each medium. `auto` is 8, or "
                    "the lowest that serves on cells of a given size.")
                    .integer()
                    .at_least(1)
                    .at_most(WaveCase::highest_degree)
                    .list(2, 2, true)
                    .or_auto()
                    .kept_on_resume()});
  append(keys, acoustic_keys());
  append(keys, elastic_keys());
  append(keys, source_keys());
  append(keys, timeline_keys());
  append(keys, wave_coupling_keys());
  append(keys, {Key("coupling.formulation",
                    "`primal`: spectral elements for pressure and solid velocity. `dual`: the "
                    "lowest mixed elements for fluid velocity and stress, on plane layers.")
                    .choice({"primal", "dual"})
                    .by_default("primal")});
  append(keys, layer_keys());
  append(
      keys,
      {Key("solver.vectorised",
           "Whether the primal kernels use the processor's vector instructions.")
           .flag()
           .by_default(true),
       Key("output.energy_every", "Steps between the rows of energy.csv. Each costs about a step.")
           .integer()
           .at_least(1)
           .by_default(25),
       Key("probe[].name", "The start of the probe's columns in probes.csv.").text().required(),
       Key("probe[].position", "The probe's position. On the interface it reads the fluid.")
           .number(dimension::length)
           .list(2, 3)
           .required()});
  return keys;
}

WaveCase read_wave_case(const Settings& settings) {
  std::vector<std::string> probes(settings.count("probe"));
  for (int i = 0; i < std::ssize(probes); ++i) probes[i] = probe_name(settings, i);
  WaveCase waves = plan_wave_case(settings, probes);
  // Every rank holds the whole section's mesh, and in the dual formulation everything.
  const bool in_3d = waves.geometry.box.dimension == 3;
  const double repeated = waves.dual ? 150 : in_3d ? 10 : 40;
  check_size(settings, "mesh.cell_size", waves.estimated_unknowns(), in_3d ? 300 : 150, {repeated});
  mesh_wave_case(settings, waves);
  return waves;
}

Timeline read_wave_timeline(const Settings& settings, WaveCase& waves,
                            const WaveCoupler::Limits& limits, double fixed_step) {
  const WaveResolution resolution = waves.resolution();
  const double end = settings.number("time.end");
  const double longest = std::min(0.95 * limits.step, waves.accurate_step());
  const double step = settings.number_or("time.step", end / std::ceil(end / longest));
  if (step > limits.step)
    settings.refuse(
        "time.step",
        fmt::format(
            "{:g} is over the stability limit of this scheme and mesh, {:.4g} (the fluid alone "
            "allows {:.4g}, and the solid {:.4g}). Shorten it, or leave it at \"auto\".",
            step, limits.step, limits.fluid, limits.solid));
  if (const double waste = resolution.step(WaveCase::time_budget) / limits.step;
      waste > 100 && waves.geometry.shape == WaveGeometry::Shape::imported)
    waves.warnings.push_back(
        fmt::format("The stability limit is {:.0f} times shorter than accuracy needs. The usual "
                    "cause is a tiny or thin cell in geometry.file.",
                    waste));
  if (const double error = resolution.time_error(step); error > WaveCase::error_worth_a_warning)
    waves.warnings.push_back(
        fmt::format("The step is long for this source: its error may reach {:.0f} %. Leave "
                    "time.step at \"auto\".",
                    std::min(100 * error, 100.0)));
  Timeline timeline = make_timeline(settings, step, end, 0, fixed_step);
  if (has_signal(settings, "source"))
    check_resolution(settings, "the source", waves.source.signal, timeline.step, end);
  return timeline;
}

}  // namespace intima
