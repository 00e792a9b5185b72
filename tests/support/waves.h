#pragma once

#include "support/program.h"

namespace intima::test {

using Columns = std::map<std::string, Numbers>;

/// Settings that shrink cases/half-spaces-2d.toml to a box of a few wavelengths, in plain numbers.
extern const Words small_layers;

/// The largest relative L2 error over the reference's traces. A probe's velocity counts as one.
double trace_error(const Columns& probes, const Columns& reference);
/// The same against tests/reference/NAME.csv.
double trace_error(const Results& run, const std::string& name);

/// A figure from `intima check --json`.
double checked(const std::string& file, const Words& assignments, const std::string& name);

}  // namespace intima::test
