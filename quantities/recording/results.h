#pragma once

#include "intima/quantities/recording/recorder.h"

namespace intima {

// The tables, fields and figures that come of what is recorded.

/// A row of each time series. Naming the columns takes longer than filling them, so only `headed`
/// tables have names.
std::vector<Table> measured_rows(const Recorder& recorder, double time, bool headed);
std::vector<Table> final_tables(const Recorder& recorder);
/// Of the latest step.
std::vector<Field> measured_fields(const Recorder& recorder);
/// In 1D and 3D, the wall's statistics.
std::vector<Field> final_fields(const Recorder& recorder);
void add_measured_figures(const Recorder& recorder, Json& summary);

/// The columns of the wall's statistics with the means of the quantities that are not built in.
std::vector<Table::Column> added_wall_means();

}  // namespace intima
