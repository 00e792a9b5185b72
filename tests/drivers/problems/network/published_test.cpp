// The benchmarks of Boileau and others.
#include <fmt/format.h>

#include <numeric>
#include <regex>

#include "intima/core/settings/profile.h"
#include "support/boileau.h"
#include "support/networks.h"

namespace intima::test {
namespace {

/// In percent, of a column's last cycle: over the reference at each time, or over its peak.
double rms_error(const Results& run, const std::string& column, const Numbers& times,
                 const Numbers& reference, double unit, double period) {
  auto probes = run.csv("probes");
  const double start = probes["time"].back() - period;
  const double peak = *std::max_element(reference.begin(), reference.end());
  double sum = 0;
  for (std::size_t n = 0; n < times.size(); ++n) {
    const double ours =
        interpolate(probes["time"], probes.at(column), start + std::fmod(times[n], period)) / unit;
    sum +=
        std::pow((ours - reference[n]) / (column.ends_with(".pressure") ? reference[n] : peak), 2);
  }
  return 100 * std::sqrt(sum / static_cast<double>(times.size()));
}

/// The last six cells of the line that starts so.
Numbers six_schemes(const fs::path& file, const std::string& start) {
  const std::string text = contents(file);
  std::istringstream line(text.substr(text.find(start) + start.size()));
  Numbers values(6);
  for (double& value : values) line.ignore(1) >> value;
  return values;
}

TEST(NetworkBenchmark, Adan56IsWithinTheSpreadOfThePublishedSchemes) {
  const Results run(case_file("adan56"));
  EXPECT_EQ(run.warnings(), "[]");
  EXPECT_EQ(run.summary["substeps"], 4);
  auto usual = last_cycle(run, 567);
  double worst = 0;
  for (const auto& [name, fine] :
       last_cycle(Results(case_file("adan56"), {"time.substeps=12"}), 567))
    if (name.ends_with(".flow")) worst = std::max(worst, relative_error(usual[name], fine));
  expect_no_regression("flow against finer cells", worst, 4.9e-3);
  const Numbers shares = run.csv("face_statistics")["flow_share"];
  EXPECT_NEAR(std::accumulate(shares.begin() + 1, shares.begin() + 32, 0.0), 1, 1e-3);
  const auto lines = read_with_vtk(run, "network");
  EXPECT_GT(lines["integrals"]["Length"][0], 8.8);
  const fs::path folder = outside_reference("boileau2015/adan56");
  if (folder.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the published results";
  Numbers times(1000);
  for (std::size_t n = 0; n < times.size(); ++n) times[n] = 9 + 1e-3 * static_cast<double>(n);
  for (const auto& [quantity, heading, unit, published] :
       {std::tuple("pressure", "P_kPa", 1e3, 0.17), std::tuple("flow", "Q_ml_s", 1e-6, 0.37)}) {
    Numbers errors;
    for (const auto& section : run.summary["sections"]) {
      const std::string site = section["name"];
      if (site.ends_with(" end")) continue;
      auto theirs = read_csv(folder / fmt::format("{}_{}.csv", site, quantity));
      Numbers reference = times;
      for (double& value : reference) value = interpolate(theirs["t_s"], theirs[heading], value);
      errors.push_back(rms_error(run, site + "." + quantity, times, reference, unit, 1));
    }
    ASSERT_EQ(errors.size(), 12);
    expect_no_regression(quantity, largest(errors), published);
  }
}

TEST(NetworkBenchmark, TheBifurcationIsAsCloseToThreeDimensionsAsThePublishedSchemes) {
  const fs::path folder = outside_reference("boileau2015/bifurcation");
  if (folder.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the published results";
  const Results run(case_file("bifurcation"), {"geometry.dimension=1", "fluid.friction=9",
                                               "probe[2].name=junction", "probe[2].x=0.086"});
  for (const auto& [probe, site] :
       {std::pair("aorta", "AortaMid"), std::pair("junction", "Junction"),
        std::pair("iliac", "IliacMid")}) {
    const Numbers errors = boileau_errors(run, probe, folder / fmt::format("B3D_{}.txt", site), 1);
    for (int q = 0; const char* quantity : {"P", "Q", "dr"})
      EXPECT_LE(measured(fmt::format("{} {}", site, quantity), errors[q++]),
                largest(six_schemes(folder / "published_errors_percent.csv",
                                    fmt::format("{},RMS,{}", site, quantity))));
  }
}

TEST(NetworkBenchmark, TheSiliconeNetworkIsAsCloseToItsMeasurementsAsThePublishedSchemes) {
  const fs::path folder = outside_reference("boileau2015/artery37");
  if (folder.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the measurements";
  const std::string given = contents(folder / "inflow.txt");
  std::string inflow = given.substr(given.find("inflow=1e6*") + 11);
  inflow = std::regex_replace(
      std::regex_replace(inflow.substr(0, inflow.find_first_of("\r\n")), std::regex("PI"), "pi"),
      std::regex("T"), "0.827");
  std::string text =
      fmt::format("inlet = {{type = 'flow', period = 0.827, value = '{}'}}\n", inflow);
  std::istringstream mesh(contents(folder / "mesh.txt"));
  for (std::array<double, 10> row{}; mesh >> row[0];) {
    for (std::size_t i = 1; i < row.size(); ++i) mesh >> row[i];
    text += fmt::format(
        "vessel.{} = {{from = {}, to = {}, length = {}, radius = [{}, {}], thickness = {}}}\n",
        row[0], row[1], row[2], row[3], row[4], row[5], row[6]);
    if (row[9] > 0)
      text += fmt::format("outlet.{} = {{type = 'resistance', resistance = {}e9, value = 432.6}}\n",
                          row[2], row[9]);
  }
  const std::array<std::tuple<std::string, int, double>, 4> sites = {
      {{"AorticArchII", 10, 14.075},
       {"RIliacFemoralII", 29, 14.162},
       {"LUlnar", 14, 14.138},
       {"Splenic", 20, 14.134}}};
  for (const auto& [site, vessel, start] : sites)
    text += fmt::format("[[probe]]\nname = '{}'\nvessel = {}\n", site, vessel);
  const Results run =
      run_network(text, {"fluid.density=1050", "fluid.viscosity=2.5e-3", "fluid.friction=9",
                         "wall.young_modulus=1.2e6", "wall.reference_pressure=0"});
  for (const auto& [site, vessel, start] : sites) {
    auto theirs = read_csv(folder / fmt::format("invitro_{}_10ms.csv", site));
    for (double& time : theirs["t_s"]) time += start - 0.001;
    for (const auto& [quantity, letter, heading, unit] :
         {std::tuple("pressure", "P", "P_kPa", 1e3), std::tuple("flow", "Q", "Q_ml_s", 1e-6)})
      EXPECT_LE(measured(site + " " + quantity, rms_error(run, site + "." + quantity, theirs["t_s"],
                                                          theirs[heading], unit, 0.827)),
                largest(six_schemes(folder / "published_rms_percent.csv", site + "," + letter)));
  }
}

}  // namespace
}  // namespace intima::test
