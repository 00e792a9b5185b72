#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

/// Runs the program that has the files of examples/extensions.
class Extensions : public ::testing::Test {
 protected:
  Extensions() {
    scratch.write("tube.toml", R"toml(
      geometry = {shape = "tube", length = 0.02, radius = 3e-3}
      fluid = {density = 1060, viscosity = 4e-3}
      wall = {density = 1000, thickness = 3e-4, young_modulus = 7e5, reference_pressure = 0, ends = "free"}
      inlet = {type = "flow", value = "1e-7 * min(t / 0.05, 1)"}
      outlet = {type = "resistance", resistance = 1e9}
      time = {step = 0.01, end = 0.2}
      probe = [{name = "middle", x = 0.01}])toml");
  }

  Exit run(const Words& more, const char* program = "tests/chamber", int ranks = 1) const {
    return Process(scratch, on_ranks(built_file(program), ranks) +
                                Words{"run", "tube.toml", "-o", "out"} + more)
        .wait();
  }
  std::map<std::string, Numbers> csv(const std::string& name) const {
    return read_csv(scratch / ("out/" + name + ".csv"));
  }
  bool has_field(const std::string& name, const std::string& array) const {
    return std::ranges::any_of(fs::directory_iterator(scratch / "out/fields"),
                               [&](const fs::path& file) {
                                 return file.filename().string().starts_with(name) &&
                                        contents(file).find('"' + array + '"') != std::string::npos;
                               });
  }

  Scratch scratch;
};

TEST_F(Extensions, AQuantityInOneFileReachesEveryResultInEachDimension) {
  for (const std::string dimension : {"1", "2", "3"}) {
    SCOPED_TRACE(dimension);
    const Exit exit = run(sets({"geometry.dimension=" + dimension}) +
                          (dimension == "3" ? sets({"mesh.cell_size=1.5e-3"}) : Words()));
    ASSERT_EQ(exit.code, 0) << exit.errors;
    // Laplace's law, for the pressure that the flow builds up in the outlet.
    const double strain = 100 * 3e-3 * 0.75 / (7e5 * 3e-4);
    const double found = csv("probes")["middle.hoop_strain"].at(20);
    EXPECT_NEAR(found / strain, 1, 0.08);
    EXPECT_NEAR(csv("section_statistics")["mean_hoop_strain"].at(0), found, 1e-12);
    EXPECT_NEAR(nlohmann::json::parse(contents(scratch / "out/summary.json"))
                        .at("mean_hoop_strain")
                        .get<double>() /
                    strain,
                1, 0.08);
    EXPECT_THAT(contents(scratch / (dimension == "3" ? "out/wall_statistics.vtu"
                                                     : "out/wall_statistics.csv")),
                HasSubstr("highest_hoop_strain"));
    EXPECT_TRUE(has_field(dimension == "1" ? "network" : "wall", "hoop_strain"));
    EXPECT_THAT(contents(scratch / "out/report.html"),
                AllOf(HasSubstr("Probes: hoop strain"), HasSubstr("mean hoop strain")));

    EXPECT_TRUE(has_field(dimension == "1" ? "network" : "fluid", "axial_velocity"));
    EXPECT_NEAR(csv("means")["fluid.axial_velocity"].at(20) * std::numbers::pi * 9e-6 / 1e-7, 1,
                0.08);
  }
}

TEST_F(Extensions, AResumedRunKeepsTheQuantitiesThatItBeganWith) {
  ASSERT_EQ(run({}, "intima").code, 0);
  const auto before = csv("probes");
  ASSERT_THAT(run({"--resume", "--set", "time.end=0.3"}).out, HasSubstr("resumed after step 20"));
  EXPECT_EQ(csv("probes").size(), before.size());
  EXPECT_EQ(csv("probes")["middle.flow"].size(), 31);
  EXPECT_FALSE(fs::exists(scratch / "out/means.csv"));

  ASSERT_EQ(run({}).code, 0);
  EXPECT_THAT(run({"--resume", "--set", "time.end=0.3"}, "intima").errors,
              HasSubstr("a quantity that this program does not have"));
  ASSERT_EQ(run({"--resume", "--set", "time.end=0.3"}, "tests/chamber", 2).code, 0);
  for (const auto& [table, column] :
       {std::pair("probes", "middle.hoop_strain"), {"means", "fluid.axial_velocity"}})
    EXPECT_NEAR(csv(table)[column].at(30) / csv(table)[column].at(20), 1, 1e-2) << column;
}

/// A thin, incompressible tube in plane strain with the stretch l has E = (l^2 - 1, 1 / l^2 - 1, 0)
/// / 2. The load counts per area as it is, so  pressure * radius / thickness  is the energy's slope
/// over l.
TEST_F(Extensions, AMaterialInOneFileInflatesAsItsEnergySays) {
  const auto energy = [](double stretch) {
    const double squares =
        (std::pow(stretch * stretch - 1, 2) + std::pow(1 / (stretch * stretch) - 1, 2)) / 4;
    return 7e5 / 3 * std::expm1(40 * squares) / 40;
  };
  const double pressure = 3e-5 / 3e-3 * (energy(1.1 + 1e-6) - energy(1.1 - 1e-6)) / 2e-6 / 1.1;
  const Exit exit = run(sets({"wall.model=solid", "wall.law=fung", "wall.stiffening=40",
                              "wall.thickness=3e-5", "time.steady=true", "inlet.value=1e-9",
                              "outlet.resistance=" + std::to_string(pressure / 1e-9)}));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  EXPECT_NEAR(measured("strain", csv("probes")["middle.hoop_strain"].at(0)), 0.1, 1.5e-3);
  EXPECT_NEAR(csv("means")["solid.radial_stress"].at(0) / pressure, -0.5, 0.03);
  EXPECT_THAT(run(sets({"wall.law=fung"})).errors, HasSubstr("thick wall's law"));
}

}  // namespace

}  // namespace intima::test
