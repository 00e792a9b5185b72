#pragma once

#include "support/program.h"

namespace intima::test {

using Columns = std::map<std::string, Numbers>;

inline const std::string half_spaces = case_file("half-spaces-2d");

/// Settings that shrink cases/half-spaces-2d.toml to a box of a few wavelengths, in plain numbers.
inline const Words small_layers = {"geometry.min=[-2,-1.5]",
                                   "geometry.max=[2,1.5]",
                                   "fluid.density=1",
                                   "fluid.sound_speed=1.5",
                                   "solid.density=1.85",
                                   "solid.p_speed=4",
                                   "solid.s_speed=1.8",
                                   "source.position=[0.3,0.4]",
                                   "source.frequency=1",
                                   "probe[0].position=[-1.7,-1.2]",
                                   "probe[1].position=[1.8,1.3]",
                                   "time.end=4",
                                   "output.fields_every=0",
                                   "output.report=false"};

/// The largest relative L2 error over the reference's traces. A probe's velocity counts as one.
/// Infinite if any trace holds a NaN.
double trace_error(const Columns& probes, const Columns& reference);
/// The same against tests/reference/NAME.csv.
double trace_error(const Results& run, const std::string& name);

/// A figure from `intima check --json`.
double checked(const std::string& file, const Words& assignments, const std::string& name);

}  // namespace intima::test
