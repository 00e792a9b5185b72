// What a first run prints, and what the program loads.
#include "support/program.h"

namespace intima::test {
namespace {

/// The heavy libraries that a command loads, by the system loader's own log.
std::string loaded_by(const Words& arguments) {
  const Scratch scratch;
  const Exit exit =
      Process(scratch, Words{"env", "LD_DEBUG=files"} + intima_command(arguments)).wait();
  EXPECT_EQ(exit.code, 0) << exit.out;
  std::string found;
  for (const char* name : {"libdeal.ii", "libtrilinos_ml", "libgmsh", "libmpi.so"})
    if (exit.errors.find(std::string("file=") + name) != std::string::npos) found += name;
  return found;
}

TEST(Start, LoadsAHeavyLibraryOnlyForWorkThatNeedsIt) {
  for (const Words& words : std::vector<Words>{{"--version"},
                                               {"--help"},
                                               {"keys"},
                                               {"init", "nozzle"},
                                               {"check", case_file("string-plucked")},
                                               {"run", case_file("waves-benchmark")}})
    EXPECT_EQ(loaded_by(words), "") << words[0];
  EXPECT_THAT(loaded_by({"check", case_file("pulse-channel")}), HasSubstr("libdeal.ii"));
}

TEST(Start, AMissingBackendIsNamed) {
  const Scratch scratch;
  fs::copy(built_file("lib"), scratch / "lib",
           fs::copy_options::recursive | fs::copy_options::copy_symlinks);
  for (const auto& entry : fs::directory_iterator(built_file("lib")))
    if (entry.path().filename().string().starts_with("libintima_fem_deal_ii"))
      fs::remove(scratch / "lib" / entry.path().filename());
  const Exit exit = Process(scratch, Words{"env", "LD_LIBRARY_PATH=lib"} +
                                         intima_command({"run", case_file("pulse-channel")}))
                        .wait();
  EXPECT_EQ(exit.code, 1);
  EXPECT_THAT(exit.errors,
              AllOf(HasSubstr("libintima_fem_deal_ii"), HasSubstr("Build or install")));
}

TEST(Start, AStageShowsOneLineAndTheEndOfItsLogIfItFails) {
  const Scratch scratch;
  const auto stage = [&](const std::string& command) {
    return Process(scratch, {"bash", "-euc", R"(source "$0"; stage Counting bash -c "$1"; echo on)",
                             source_file("scripts/stage.sh"), command})
        .wait();
  };
  const Exit slow = stage("seq 500; sleep 3");
  EXPECT_EQ(slow.out, "on\n");
  EXPECT_THAT(slow.errors, ::testing::MatchesRegex("Counting \\.\\.\\. [0-9]+ s\n"));
  const Exit failed = stage("seq 1000 1500 >&2; exit 7");
  EXPECT_EQ(failed.code, 7);
  EXPECT_EQ(failed.out, "");
  EXPECT_THAT(failed.errors, AllOf(HasSubstr("1500\nCounting failed"), HasSubstr("build/setup.log"),
                                   Not(HasSubstr("1400"))));
  EXPECT_THAT(contents(scratch / "build/setup.log"),
              AllOf(HasSubstr("\n250\n"), HasSubstr("\n1400\n")));
}

}  // namespace
}  // namespace intima::test
