#pragma once

#include <filesystem>
#include <optional>

#include "intima/core/volume_mesh.h"
#include "intima/drivers/problems/vessel/import/deck.h"

namespace intima {

struct ImportedCase {
  std::string text;
  std::vector<std::string> notes;   ///< What is assumed, and what the user must still do.
  std::vector<std::string> unused;  ///< The entries that have no equivalent.
  /// Where the deck's faces do not lie beside its mesh: the mesh with them, for CASE.vtu.
  std::optional<VolumeMesh> mesh;
};

/// The deck of svFSI or svMultiPhysics, whose files lie in `folder`, as a case to be saved at
/// `target`.
ImportedCase import_deck(const DeckEntry& deck, const std::filesystem::path& folder,
                         const std::filesystem::path& target);

/// svSolver's solver.inp, and the .svpre file in its folder, as svFSI would have them.
DeckEntry from_svsolver(const DeckEntry& solver, const std::filesystem::path& folder);

}  // namespace intima
