#pragma once

#include "intima/drivers/problems/vessel/import/simvascular.h"

namespace intima {

// Each throws InputError, with the line.

/// Mappings become entries, and the items of a list entries called "item".
DeckEntry parse_yaml(const std::string& text, const std::string& file);
/// A model of openBF 1 or 2, or of jaxFlowSim, whose files lie in `folder`, as a case to be saved
/// at `target`.
ImportedCase import_openbf(const DeckEntry& deck, const std::filesystem::path& folder,
                           const std::filesystem::path& target);

/// Whether a text has the cards of svOneDSolver.
bool is_svoned(const std::string& text);
ImportedCase import_svoned(const std::string& text, const std::string& file);

}  // namespace intima
