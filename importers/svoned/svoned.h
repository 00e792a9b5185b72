#pragma once

#include "intima/importers/case_draft.h"
#include "intima/importers/keywords.h"

namespace intima {

const Vocabulary& svoned_keywords();

/// Whether a text has the cards of svOneDSolver.
bool is_svoned(const std::string& text);
ImportedCase import_svoned(const std::string& text, const std::filesystem::path& file);

}  // namespace intima
