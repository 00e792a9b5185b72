#pragma once

#include <vector>

#include "intima/core/numerics/algebra.h"
#include "intima/linalg/graph.h"

namespace intima {

/// Where a matrix has its entries. It is the sum over all ranks of their cells' matrices, and of a
/// further sparse one on each. Unknowns are numbered by each rank for itself.
struct MatrixPattern {
  Graph cells;           ///< The unknowns of each.
  SparseMatrix further;  ///< Its pattern is symmetric. It may be empty.
  std::vector<int> ids;  ///< The same for an unknown on all ranks that have it.
  /// Unknowns with the same number lie at one place, and are eliminated together.
  std::vector<int> nodes;
  std::vector<bool> multipliers;  ///< Those that may have no diagonal entry, as a pressure.
  std::vector<bool> last;         ///< Those that are coupled to very many others.
};

/// An order of elimination by nested dissection (George, "Nested dissection of a regular finite
/// element mesh"). Each rank eliminates the unknowns that it alone has. The rest are eliminated
/// between pairs of ranks, then fours and so on, and all ranks repeat those fronts.
struct Dissection {
  /// Eliminates its `own` unknowns, which only those of its `border` are still coupled to.
  struct Front {
    int own = 0;
    int border = 0;
    std::size_t first = 0;   ///< In `unknowns`.
    int children = 0;        ///< The fronts before it that leave it their borders' blocks.
    int rank = -1;           ///< Of a repeated front that only takes over that rank's block.
    std::vector<int> cells;  ///< Whose first unknown it eliminates.
  };

  explicit Dissection(const MatrixPattern& pattern);

  std::span<const int> unknowns_of(const Front& front) const {
    return std::span(unknowns).subspan(front.first, front.own + front.border);
  }

  /// Each follows its children. This rank's come first; the last of those eliminates nothing, and
  /// has all of the rank's shared unknowns as its border.
  std::vector<Front> fronts;
  std::size_t own_fronts = 0;
  std::vector<int> unknowns;  ///< By their turns, and rising within each front.
  std::vector<int> turn_of;   ///< Of each of the rank's unknowns.
  int own_turns = 0;          ///< The later turns are those of the shared unknowns of all ranks.
  int turns = 0;
  std::vector<bool> multipliers;  ///< By turn.
};

}  // namespace intima
