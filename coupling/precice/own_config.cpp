#include "intima/coupling/precice/own_config.h"

#include <fmt/format.h>

#include "intima/coupling/convergence.h"

namespace intima::precice {
namespace {

constexpr const char* serial_implicit = R"(<precice-configuration>
  <log><sink filter="%Severity% > info" /></log>
  <profiling mode="off" />
  <data:vector name="Displacement" />
  <data:vector name="Force" />
  <mesh name="Fluid-Mesh" dimensions="{dimension}">
    <use-data name="Displacement" />
    <use-data name="Force" />
  </mesh>
  <mesh name="Wall-Mesh" dimensions="{dimension}">
    <use-data name="Displacement" />
    <use-data name="Force" />
  </mesh>
  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" />
    <receive-mesh name="Wall-Mesh" from="Wall" />
    <read-data name="Displacement" mesh="Fluid-Mesh" />
    <write-data name="Force" mesh="Fluid-Mesh" />
    <mapping:nearest-neighbor direction="read" from="Wall-Mesh" to="Fluid-Mesh"
                              constraint="consistent" />
    <mapping:nearest-neighbor direction="write" from="Fluid-Mesh" to="Wall-Mesh"
                              constraint="conservative" />
  </participant>
  <participant name="Wall">
    <provide-mesh name="Wall-Mesh" />
    <read-data name="Force" mesh="Wall-Mesh" />
    <write-data name="Displacement" mesh="Wall-Mesh" />
  </participant>
  <m2n:sockets acceptor="Fluid" connector="Wall" />
  <coupling-scheme:serial-implicit>
    <participants first="Fluid" second="Wall" />
    <time-window-size value="{step}" />
    <max-iterations value="{most}" />
    <exchange data="Force" mesh="Wall-Mesh" from="Fluid" to="Wall" initialize="true" />
    <exchange data="Displacement" mesh="Wall-Mesh" from="Wall" to="Fluid" initialize="true" />
    <absolute-or-relative-convergence-measure data="Displacement" mesh="Wall-Mesh"
                                              abs-limit="{floor}" rel-limit="{tolerance}" />
    {acceleration}
  </coupling-scheme:serial-implicit>
</precice-configuration>
)";

std::string acceleration_of(const Settings& settings) {
  settings.prefer("coupling.relaxation", "iqn-ils");
  const std::string& method = settings.text("coupling.relaxation");
  // A key that the case leaves out keeps preCICE's default, and not ours.
  const auto given = [&](const char* key, const char* format, double all = 0) -> std::string {
    if (!settings.has(key) || settings.is_auto(key)) return "";
    return fmt::format(fmt::runtime(format),
                       settings.value(key).is_number() ? settings.number(key) : all);
  };
  if (method == "none") return "";
  if (method == "constant") {
    const std::string omega = given("coupling.omega", R"(<relaxation value="{}" />)");
    if (omega.empty())
      settings.refuse("coupling.omega", "preCICE's constant relaxation needs a number. Give one.");
    return "<acceleration:constant>" + omega + "</acceleration:constant>";
  }
  const std::map<std::string, std::string> tags = {
      {"aitken", "aitken"}, {"iqn-ils", "IQN-ILS"}, {"iqn-imvj", "IQN-IMVJ"}};
  if (!tags.contains(method))
    settings.refuse("coupling.relaxation",
                    "preCICE does not have it. Use \"iqn-ils\", \"iqn-imvj\", \"aitken\", "
                    "\"constant\" or \"none\".");
  std::string options = given("coupling.omega", R"(<initial-relaxation value="{}" />)");
  if (method != "aitken")
    options += given("coupling.directions", R"(<max-used-iterations value="{:.0f}" />)", 1e4) +
               given("coupling.filter", R"(<filter type="QR3" limit="{}" />)");
  if (method == "iqn-ils")
    options += given("coupling.reuse", R"(<time-windows-reused value="{:.0f}" />)", 1e8);
  return fmt::format(
      R"(<acceleration:{0}><data name="Displacement" mesh="Wall-Mesh" />{1}</acceleration:{0}>)",
      tags.at(method), options);
}

}  // namespace

Config own_config(const Settings& settings, int dimension, double step, double displacement_scale) {
  // preCICE takes 1e-14 for 0, and refuses it.
  const auto limit = [](double value) { return std::max(value, 2e-14); };
  return {fmt::format(serial_implicit, fmt::arg("dimension", dimension), fmt::arg("step", step),
                      fmt::arg("most", settings.integer("coupling.max_iterations")),
                      fmt::arg("floor", limit(absolute_tolerance(settings, displacement_scale))),
                      fmt::arg("tolerance", limit(settings.number("coupling.tolerance"))),
                      fmt::arg("acceleration", acceleration_of(settings))),
          ""};
}

}  // namespace intima::precice
