#pragma once

#include <optional>

#include "intima/core/signals/waveform.h"

namespace intima {

/// The Fourier file of SimVascular and svFSI: t0, T, q0 and the slope, one or two on a line; the
/// number of modes; and the real and the imaginary part of each. Nothing if the text is laid out
/// otherwise. Throws InputError for a damaged file whose name ends in .fcs.
std::optional<FourierSeries> parse_fourier_file(const std::string& text, const std::string& file);

}  // namespace intima
