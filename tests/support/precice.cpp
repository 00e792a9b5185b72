#include "support/precice.h"

#include <fmt/format.h>

namespace intima::test {

std::string Coupling::xml() const {
  Words accelerated = {first == "Fluid" ? motion : load};
  if (scheme.starts_with("parallel")) accelerated = {motion, load};
  std::string measures;
  std::string data;
  for (const std::string& name : accelerated) {
    measures +=
        fmt::format(R"(<relative-convergence-measure data="{}" mesh="Wall-Mesh" limit="{}"/>)",
                    name, tolerance);
    data += fmt::format(R"(<data name="{}" mesh="Wall-Mesh"/>)", name);
  }
  const std::string iteration = fmt::format(
      R"(<max-iterations value="{}"/>{}<acceleration:IQN-ILS reduced-time-grid="false">{}
      <max-used-iterations value="200"/></acceleration:IQN-ILS>)",
      most, measures, data);
  return fmt::format(
      R"(<precice-configuration><log enabled="0"/><profiling mode="off"/>
<data:vector name="{0}"/><data:{2} name="{1}"/>
<mesh name="Fluid-Mesh" dimensions="{3}"><use-data name="{0}"/><use-data name="{1}"/></mesh>
<mesh name="Wall-Mesh" dimensions="{3}"><use-data name="{0}"/><use-data name="{1}"/></mesh>
<participant name="Fluid"><provide-mesh name="Fluid-Mesh"/><receive-mesh name="Wall-Mesh" from="Wall"/>
<read-data name="{0}" mesh="Fluid-Mesh"/><write-data name="{1}" mesh="Fluid-Mesh"/>
<mapping:{4} direction="read" from="Wall-Mesh" to="Fluid-Mesh" constraint="consistent"/>
<mapping:{4} direction="write" from="Fluid-Mesh" to="Wall-Mesh" constraint="{5}"/></participant>
<participant name="Wall"><provide-mesh name="Wall-Mesh"/>
<read-data name="{1}" mesh="Wall-Mesh"/><write-data name="{0}" mesh="Wall-Mesh"/></participant>
<m2n:sockets acceptor="Fluid" connector="Wall"/>
<coupling-scheme:{6}><participants first="{7}" second="{8}"/>{9}<time-window-size {10}/>
<exchange data="{1}" mesh="Wall-Mesh" from="Fluid" to="Wall" {11}/>
<exchange data="{0}" mesh="Wall-Mesh" from="Wall" to="Fluid" {11}/>
{12}</coupling-scheme:{6}></precice-configuration>
)",
      motion, load, load == "Pressure" ? "scalar" : "vector", dimension, mapping,
      load == "Force" ? "conservative" : "consistent", scheme, first,
      first == "Fluid" ? "Wall" : "Fluid",
      end > 0 ? fmt::format(R"(<max-time value="{}"/>)", end) : "",
      window > 0 ? fmt::format("value=\"{}\"", window) : "method=\"first-participant\"", exchange,
      scheme.ends_with("implicit") ? iteration : "");
}

Words playing(const std::string& name, const std::string& file, const Words& assignments,
              int ranks) {
  return intima_command(
      Words{"precice", file, "--config", "precice-config.xml", "--participant", name, "-o", name} +
          sets(assignments),
      ranks);
}

Words partner_of(const std::string& name, const Coupling& coupling, const Words& options) {
  const bool wall = name == "Fluid";
  return Words{built_file("tests/partner"), wall ? "role=Wall" : "role=Fluid",
               "read=" + (wall ? coupling.load : coupling.motion),
               "write=" + (wall ? coupling.motion : coupling.load)} +
         options;
}

int helpers_in(const Scratch& scratch) {
  int count = 0;
  std::error_code gone;
  for (const auto& process : fs::directory_iterator("/proc"))
    if (fs::read_symlink(process.path() / "exe", gone).filename() == "intima-precice" &&
        fs::read_symlink(process.path() / "cwd", gone)
            .string()
            .starts_with(scratch.path().string()))
      ++count;
  return count;
}

}  // namespace intima::test
