#pragma once

#include "intima/importers/case_draft.h"
#include "intima/importers/keywords.h"

/// svMultiPhysics, and svFSI before it. They have the same entries, in XML and in blocks.
namespace intima {

const Vocabulary& simvascular_keywords();

/// The value of a block is its name, type or model. Include_xml is replaced by what it names.
DeckEntry parse_deck_xml(const std::string& text, const std::filesystem::path& file);
/// The lines NAME: VALUE, with blocks in braces.
DeckEntry parse_inp(const std::string& text, const std::string& file);

ImportedCase import_simvascular(const DeckEntry& deck, const std::filesystem::path& target);

}  // namespace intima
