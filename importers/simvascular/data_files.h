#pragma once

#include "intima/importers/case_draft.h"

// The files beside a deck, as its program reads them. Each throws InputError, with the line.
namespace intima {

/// The counts of rows and of Fourier modes, and then the rows. The program keeps the straight line
/// from the first value to the last, and that many modes of the rest. A ramp is that line alone,
/// and does not repeat.
void add_temporal_values(const std::filesystem::path& file, bool is_ramp,
                         CaseText::Entries& entries);
/// The same line and modes, as an .fcs file gives them.
void add_fourier_coefficients(const std::filesystem::path& file, CaseText::Entries& entries);

/// A velocity for each time and node of `mesh`, as a map that an inlet can read.
std::string nodal_velocities(const std::filesystem::path& file, const std::filesystem::path& mesh);

/// An outlet of rcrt.dat.
struct StoredWindkessel {
  std::string name;                           ///< Often empty.
  std::array<double, 3> values;               ///< Rp, C and Rd.
  std::vector<std::array<double, 2>> distal;  ///< Times and pressures.
};
std::vector<StoredWindkessel> parse_rcrt(const std::string& text, const std::string& file);

}  // namespace intima
