#include "support/fsi_case.h"

#include <fmt/format.h>

#include <regex>

namespace intima::test {

FsiFiles::FsiFiles(const std::string& geo, const std::string& toml, const Words& options) {
  const auto text_of = [](const std::string& given) {
    return given.ends_with(".geo") || given.ends_with(".toml") ? contents(source_file(given))
                                                               : given;
  };
  const Exit exit =
      Process(scratch,
              Words{"gmsh", "-3", scratch.write("mesh.geo", text_of(geo) + '\n')} + options)
          .wait();
  if (exit.code != 0) throw std::runtime_error("gmsh failed: " + exit.errors);
  scratch.write("case.toml", toml.ends_with(".toml")
                                 ? std::regex_replace(text_of(toml), std::regex(R"("[^"]*\.msh")"),
                                                      "\"mesh.msh\"")
                                 : "problem = \"fsi\"\ngeometry.file = \"mesh.msh\"\n" + toml);
}

std::unique_ptr<Results> FsiFiles::run(const Words& assignments, int ranks) const {
  auto results = std::make_unique<Results>(
      path(), Words{"output.fields_every=0", "output.report=false"} + assignments, ranks);
  EXPECT_EQ(results->exit.code, 0) << results->exit.errors;
  return results;
}

std::map<std::string, double> FsiFiles::probes(const Words& assignments, int ranks) const {
  std::map<std::string, double> last;
  for (const auto& [name, column] : run(assignments, ranks)->csv("probes"))
    last[name] = column.empty() ? NAN : column.back();
  return last;
}

std::string FsiFiles::refusal(const Words& assignments) const {
  const Exit exit = intima(scratch, Words{"check", path()} + sets(assignments));
  EXPECT_EQ(exit.code, 2) << exit.errors;
  return exit.errors;
}

std::string box_geo(const Numbers& sizes, double cell_size, bool cubes) {
  const bool plane = sizes.size() == 2;
  const char* side = plane ? "Curve" : "Surface";
  std::string geo = fmt::format(
      "SetFactory(\"OpenCASCADE\"); {}(1) = {{0, 0, 0, {}}}; Physical {}(\"box\") = {{1}};\n",
      plane ? "Rectangle" : "Box", fmt::join(sizes, ", "), plane ? "Surface" : "Volume");
  const Words names =
      plane ? Words{"y0", "x1", "y1", "x0"} : Words{"x0", "x1", "y0", "y1", "z0", "z1"};
  for (int number = 0; const std::string& name : names)
    geo += fmt::format("Physical {}(\"{}\") = {{{}}};\n", side, name, ++number);
  if (!cubes) return geo + fmt::format("MeshSize{{:}} = {};", cell_size);
  return geo +
         fmt::format(
             "Transfinite Curve{{:}} = {}; Transfinite Surface{{:}}; Recombine Surface{{:}}; {}",
             std::lround(sizes[0] / cell_size) + 1, plane ? "" : "Transfinite Volume{1};");
}

}  // namespace intima::test
