#pragma once

#include "intima/importers/case_draft.h"
#include "intima/importers/keywords.h"

/// svSolver's solver.inp, and the commands of its preprocessor in a .svpre file.
namespace intima {

const Vocabulary& svsolver_keywords();
const Vocabulary& svpre_keywords();

bool is_svsolver(const std::string& text);
ImportedCase import_svsolver(const std::string& text, const std::filesystem::path& source,
                             const std::filesystem::path& target);

}  // namespace intima
