#pragma once

#include <string>
#include <utility>
#include <vector>

#include "intima/core/field.h"

namespace intima {

// The texts of ParaView's files.

/// One rank's piece of a field.
std::string vtu_text(const Field& field, double time);
/// The record that joins the pieces.
std::string pvtu_text(const Field& field, const std::vector<std::string>& pieces);
/// The record of a series: each time with its file.
std::string pvd_text(const std::vector<std::pair<double, std::string>>& files);

}  // namespace intima
