#pragma once

#include "intima/importers/deck.h"

namespace intima {

/// All keywords that another program takes in one kind of block. A list parts them by |.
struct Keywords {
  struct Refusal {
    std::string names;
    /// The values with which they do nothing, such as "0" or "false". Empty if there are none.
    std::string harmless;
    std::string subject;  ///< What has no equivalent.
  };

  std::string blocks;  ///< The entries that hold them. Empty for the top of the file.
  std::string translated;
  std::string inert;  ///< Of no effect on the physics.
  std::vector<Refusal> refused;
};

struct Vocabulary {
  /// Throws InputError at the first entry that is refused or unknown.
  void check(const DeckEntry& deck) const;

  std::string program;
  std::vector<Keywords> blocks;
  bool exact = false;  ///< Whether the program minds case, and tells blanks from underscores.
};

}  // namespace intima
