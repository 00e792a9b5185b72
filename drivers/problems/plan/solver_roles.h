#pragma once

#include "intima/core/settings/document.h"

namespace intima {

/// Who solves the fluid or the wall of a vessel.
enum class Solver { built_in, own, partner };

/// The value of wall.solver and of fluid.solver that names no solver of the user's.
constexpr const char* built_in_solver = "built-in";

bool names_own_solver(const Value& solver);
/// The first of those two keys that names one, or an empty text.
std::string own_solver_key(const Document& document);
bool has_own_solver(const Document& document);

}  // namespace intima
