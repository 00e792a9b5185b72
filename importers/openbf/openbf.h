#pragma once

#include "intima/importers/case_draft.h"
#include "intima/importers/keywords.h"

/// The models of openBF 1 and 2, and of jaxFlowSim, which took over those of the first.
namespace intima {

const Vocabulary& openbf_keywords(bool first_version);

/// Mappings become entries, and the items of a list entries called "item".
DeckEntry parse_yaml(const std::string& text, const std::string& file);
/// The model's files lie in `folder`, and the case is to be saved at `target`.
ImportedCase import_openbf(const DeckEntry& deck, const std::filesystem::path& folder,
                           const std::filesystem::path& target);

}  // namespace intima
