#pragma once

// The released forms of a comparison's table, which choose the problem by a flag.
#include "intima/drivers/report/comparison_report.h"

namespace intima {

inline const Problem& compared_problem(bool waves) {
  return problem_named(waves ? "waves" : "vessel");
}

inline std::string comparison_heading(std::size_t width, bool waves) {
  return comparison_heading(width, compared_problem(waves));
}

inline std::string comparison_line(const Variant& variant, std::size_t width, bool waves) {
  return comparison_line(variant, width, compared_problem(waves));
}

inline std::string comparison_report(const Document& document, const std::vector<Variant>& variants,
                                     bool waves) {
  return comparison_report(document, variants, compared_problem(waves));
}

}  // namespace intima
