#pragma once

#include "intima/core/numerics/curve.h"
#include "intima/structure/elastic_law.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// A wall at rest, and what its LawShape has beyond a straight line. `strains` gives the law's
/// argument at some points, and `springs` the energy there per the integral of the law.
std::shared_ptr<const ElasticLaw> make_hoop_law(WallLaw law, const SparseMatrix& rest,
                                                const SparseMatrix& strains, Vector springs);

/// A string whose pressure is not linear in its radius. `rest` is its stiffness at rest, with the
/// tension and the support, which stay linear.
std::shared_ptr<const ElasticLaw> make_hoop_law(const WallSettings& settings, const Curve& curve,
                                                const SparseMatrix& rest);

}  // namespace intima
