#pragma once

#include "intima/drivers/commands/comparison.h"

namespace intima {

// The table for a terminal. `width` is that of the longest name.
std::string comparison_heading(std::size_t width, const Problem& problem);
std::string comparison_line(const Variant& variant, std::size_t width, const Problem& problem);
/// Why variants failed, and their warnings.
std::string comparison_notes(const std::vector<Variant>& variants);

std::string comparison_csv(const std::vector<Variant>& variants);
std::string comparison_report(const Document& document, const std::vector<Variant>& variants,
                              const Problem& problem);

}  // namespace intima
