#pragma once

#include <functional>
#include <string>
#include <vector>

namespace intima {

/// The time after which a signal on [0, duration] comes back to its shape, if that is at most half
/// the duration; else 0. The beats may differ somewhat in height and length.
double beat_length(const std::function<double(double)>& signal, double duration);

/// Whether these are frame numbers by their look: whole numbers that count up by 1.
bool counts_up(const std::vector<double>& numbers);

/// For a column whose heading says that it holds places in a cycle and not times, such as frames,
/// percents or degrees: the length of the cycle in those numbers. Else 0.
double cycle_in_column(const std::string& heading, const std::vector<double>& numbers);

}  // namespace intima
