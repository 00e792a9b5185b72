#pragma once

#include "intima/importers/vessel_text.h"

namespace intima {

/// The two files of svSolver, and the vessel that they become.
struct SvSolverDeck {
  /// Throws InputError for a keyword that is refused or unknown.
  SvSolverDeck(const std::string& text, const std::filesystem::path& source,
               const std::filesystem::path& target);

  /// svSolver takes any word but True for false, so this refuses others.
  bool says(const std::string& key, bool otherwise) const;
  /// The face whose file a command names first.
  VesselText::Face& face_of(const DeckEntry& command);

  DeckEntry solver;
  DeckEntry commands;
  VesselText vessel;
};

/// Throws InputError if the command has too few.
DeckEntry argument_of(const DeckEntry& command, std::size_t index);

void add_inflows(SvSolverDeck& deck);
/// `rest_pressure` is that of the vessel at the start, in the deck's unit.
void add_outlets(SvSolverDeck& deck, double rest_pressure);

}  // namespace intima
