#include <regex>

#include "support/program.h"

namespace intima::test {
namespace {

/// Runs a script in the scratch folder, with $1 the source tree and $2 the build tree.
std::string shell(const Scratch& scratch, const std::string& script) {
  const Exit exit =
      Process(scratch, {"bash", "-ec", script, "bash", source_file(""), built_file("")}).wait();
  EXPECT_EQ(exit.code, 0) << exit.out << exit.errors;
  return exit.out;
}

/// Copies the example, which is as it was released, and adds three programs: one with every header
/// that the manual shows and with its extensions, one that starts MPI itself, and the chamber.
const std::string copy_example = R"sh(
    cp -r "$1/examples/own-solver" .
    cp "$1"/examples/extensions/* "$1/tests/drivers/chamber.cpp" own-solver
    awk -F '|' '/^[|] (`Intima::|[|])/ {
        if (split($2, target, /::|`/) > 2) module = target[3]
        for (n = split($3, words, "`"); n > 1; n -= 2) print "#include <intima/" module "/" words[n - 1] ">"
      }' "$1/docs/how-to/library.md" > own-solver/headers.cpp
    (($(wc -l < own-solver/headers.cpp) > 30))
    cat >> own-solver/headers.cpp <<'END'
int main() { return intima::materials().entries().count("fung") != 1; }
END
    cat > own-solver/sound.cpp <<'END'
#include <mpi.h>
#include <intima/core/numerics/communicator.h>
#include <intima/waves/media/acoustics.h>
int main() {
  MPI_Init(nullptr, nullptr);
  const bool seen = intima::ranks::started();
  MPI_Finalize();
  return !seen || intima::acoustic_keys().empty();
}
END
    cat >> own-solver/CMakeLists.txt <<'END'
find_package(MPI REQUIRED COMPONENTS CXX)
add_executable(headers headers.cpp fung.cpp hoop_strain.cpp)
target_link_libraries(headers PRIVATE Intima::drivers)
add_executable(chamber chamber.cpp)
target_link_libraries(chamber PRIVATE Intima::drivers)
add_executable(sound sound.cpp)
target_link_libraries(sound PRIVATE Intima::waves MPI::MPI_CXX)
END
)sh";

TEST(SlowPackage, TheDebianPackageNamesItsLibrariesAndPassesLintian) {
  const Scratch scratch;
  EXPECT_THAT(shell(scratch, R"(
      cpack --config "$2/CPackConfig.cmake" -B . >&2
      dpkg-deb --field intima_*.deb Depends)"),
              AllOf(HasSubstr("libdeal.ii-"), HasSubstr("libtrilinos-ml"), HasSubstr("libhwy"),
                    HasSubstr("openmpi-bin"), HasSubstr("python3-numpy")));
  EXPECT_THAT(shell(scratch, "lintian --fail-on error intima_*.deb"), Not(HasSubstr("E: ")));
}

TEST(Package, TheDebianPackageRunsOutsideTheCheckoutAndServesAnotherProject) {
  const Scratch scratch;
  // Finding the libraries that the package depends on is most of cpack's time.
  shell(scratch, R"(
      cpack --config "$2/CPackConfig.cmake" -B . -D CPACK_DEBIAN_PACKAGE_SHLIBDEPS=OFF \
        -D CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS=OFF
      dpkg-deb --extract intima_*.deb root)");
  EXPECT_THAT(shell(scratch, "ldd root/usr/bin/intima"),
              Not(HasSubstr(built_file("lib").string())));
  EXPECT_THAT(shell(scratch, R"(
      PATH=$PWD/root/usr/bin:$PATH
      ls root/usr/share/man/man1/intima.1.gz root/usr/share/bash-completion/completions/intima
      intima init carotid && intima run carotid.toml)"),
              HasSubstr("Completed"));
  EXPECT_THAT(shell(scratch, R"sh(
      PYTHONPATH=root/usr/lib/python3/dist-packages /usr/bin/python3 -c "import intima
print(intima.run('carotid.toml'), open('/proc/self/maps').read())")sh"),
              AllOf(HasSubstr("Result: completed"), Not(HasSubstr(built_file("lib").string()))));
  EXPECT_THAT(shell(scratch, copy_example + R"(
      cmake -S own-solver -B own -G Ninja -DCMAKE_PREFIX_PATH="$PWD/root/usr"
      cmake --build own
      own/headers
      own/sound
      own/column
      own/my-intima keys coupling
      own/my-intima run "$1/cases/pulse-channel.toml" --set coupling.relaxation=long-step \
        --set time.end=0.001)"),
              AllOf(HasSubstr("against the exact motion"), HasSubstr("coupling.largest_omega"),
                    HasSubstr("Completed")));
}

TEST(SlowPackage, TheExampleBuildsThroughFetchContent) {
  EXPECT_THAT(shell(Scratch(), copy_example + R"(
      cmake -S own-solver -B own -G Ninja -DINTIMA_GIT_URL="file://$1"
      cmake --build own --parallel 2
      own/headers
      own/sound
      own/column
      own/my-intima keys coupling
      own/my-intima check "$1/cases/nozzle.toml")"),
              AllOf(HasSubstr("against the exact motion"), HasSubstr("coupling.largest_omega")));
}

TEST(Package, TheManPageHasEveryCommandAndOption) {
  const std::string page =
      std::regex_replace(contents(source_file("packaging/intima.1")), std::regex(R"(\\f.)"), "");
  const std::string help = intima(Scratch(), {"--help"}).out;
  const std::regex usage("\nintima .*|--[a-z]+");
  int found = 0;
  for (std::sregex_iterator match(help.begin(), help.end(), usage), end; match != end;
       ++match, ++found)
    EXPECT_THAT(page, HasSubstr(match->str()));
  EXPECT_GT(found, 10);
}

TEST(Package, BashCompletesCommandsOptionsExamplesAndKeys) {
  const Scratch scratch;
  scratch.write("mine.toml", "");
  scratch.write("mine.txt", "");
  EXPECT_EQ(shell(scratch, R"(
      set +e
      source "$1/packaging/intima.bash"
      for line in "co" "run --re" "init car" "keys wal" "run a --set wall.den" "check mi"; do
        COMP_WORDS=("$2/intima" $line)
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _intima "$2/intima" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
      done)"),
            "compare\n--resume\ncarotid\nwall\nwall.density=\nmine.toml\n");
}

}  // namespace
}  // namespace intima::test
