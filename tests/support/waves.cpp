#include "support/waves.h"

#include <cmath>
#include <numeric>

namespace intima::test {

double trace_error(const Columns& probes, const Columns& reference) {
  std::map<std::string, std::pair<double, double>> squares;
  for (const auto& [name, values] : reference) {
    const double size = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
    if (name == "time" || size == 0) continue;
    const double error =
        relative_error(probes.at("time"), probes.at(name), reference.at("time"), values);
    auto& sums = squares[name.substr(0, name.find('_'))];
    sums = {sums.first + error * error * size, sums.second + size};
  }
  double worst = squares.empty() ? INFINITY : 0;
  for (const auto& [name, sums] : squares)
    worst = std::max(worst, largest({std::sqrt(sums.first / sums.second)}));
  return worst;
}

double trace_error(const Results& run, const std::string& name) {
  return trace_error(run.csv("probes"), read_csv(source_file("tests/reference/" + name + ".csv")));
}

double checked(const std::string& file, const Words& assignments, const std::string& name) {
  const Exit exit = intima(Scratch(), Words{"check", file, "--json"} + sets(assignments));
  if (exit.code != 0) throw std::runtime_error(exit.errors);
  return nlohmann::json::parse(exit.out).at(name);
}

}  // namespace intima::test
