#pragma once

#include <filesystem>

#include "intima/importers/case_draft.h"

namespace intima {

/// The input of svMultiPhysics, svFSI, svSolver, svOneDSolver, openBF or jaxFlowSim, as a case to
/// be saved at `target`. `text` is what the file `source` holds. Throws InputError, with the line.
ImportedCase import_case(const std::string& text, const std::filesystem::path& source,
                         const std::filesystem::path& target);

}  // namespace intima
