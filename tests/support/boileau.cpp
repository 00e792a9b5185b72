#include "support/boileau.h"

#include <cmath>

namespace intima::test {

std::map<std::string, Numbers> last_cycle(const Results& run, int steps, int shift) {
  auto columns = run.csv("probes");
  const double step = columns["time"][1];
  for (auto& [name, values] : columns) {
    Numbers cycle;
    for (int n = 0; n < steps; ++n) {
      const double row =
          static_cast<double>(values.size() - 1) + ((n + shift) % steps - steps) * 1e-3 / step;
      const auto before = static_cast<std::size_t>(row + 1e-6);
      cycle.push_back(std::lerp(values[before], values[before + 1], row - before));
    }
    values = cycle;
  }
  return columns;
}

Numbers boileau_errors(const Results& run, const std::string& probe, const fs::path& file,
                       int shift) {
  std::array<Numbers, 5> published;
  std::istringstream lines(contents(file));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    for (Numbers& column : published)
      if (double value = 0; words >> value) column.push_back(value);
  }
  const int steps = static_cast<int>(published[0].size());
  auto ours = last_cycle(run, steps, shift);
  const Numbers& eta = ours.at(probe + ".displacement");
  const double diastole = *std::min_element(eta.begin(), eta.end());
  Numbers errors(published[4].empty() ? 3 : 4);
  for (int n = 0; n < steps; ++n) {
    Numbers values = {ours[probe + ".pressure"][n] / 1e3, ours[probe + ".flow"][n] * 1e6,
                      (eta[n] - diastole) * 1e3};
    if (errors.size() > 3)
      values.push_back((ours["inlet.pressure"][n] - ours["outlet.pressure"][n]) / 1e3);
    for (std::size_t q = 0; q < errors.size(); ++q)
      errors[q] += std::pow((values[q] - published[q + 1][n]) /
                                (q == 0 ? published[1][n] : largest(published[q + 1])),
                            2);
  }
  for (double& error : errors) error = 100 * std::sqrt(error / steps);
  return errors;
}

}  // namespace intima::test
