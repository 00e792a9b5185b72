#include "intima/drivers/problem.h"

namespace intima {
namespace {

/// The first is the default.
std::vector<Problem>& known_problems() {
  static std::vector<Problem> all = {vessel_problem(), string_problem(), wave_problem(),
                                     network_problem(), fsi_problem()};
  return all;
}

}  // namespace

const std::vector<Problem>& problems() {
  return known_problems();
}

bool add_problem(Problem problem) {
  for (const Problem& known : problems())
    if (known.name == problem.name)
      throw std::invalid_argument("two problems are called " + known.name);
  known_problems().push_back(std::move(problem));
  return true;
}

}  // namespace intima
