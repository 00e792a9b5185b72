// In the manual, the commands of a block marked "sh" are run here, page by page. "sh slow" marks a
// page for the slow tests. "bash" marks the project's own scripts, which cannot run inside a test.
#include <regex>

#include "support/program.h"

namespace intima::test {
namespace {

Words pages() {
  Words names = {"README.md"};
  for (const auto& entry : fs::directory_iterator(source_file("docs")))
    if (entry.path().extension() == ".md")
      names.push_back("docs/" + entry.path().filename().string());
  std::sort(names.begin(), names.end());
  return names;
}

std::string blocks(const std::string& page, const std::string& mark) {
  std::istringstream lines(contents(source_file(page)));
  std::string text;
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```"))
      inside = line == "```" + mark;
    else if (inside)
      text += line + '\n';
  }
  return text;
}

Words pages_with(const std::string& mark) {
  Words names = pages();
  std::erase_if(names, [&](const std::string& page) { return blocks(page, mark).empty(); });
  return names;
}

void run_commands(const std::string& commands) {
  if (commands.find("precice") != std::string::npos) {
    SKIP_WITHOUT_PRECICE();
  }
  const Scratch scratch;
  for (const std::string folder : {"cases", "meshes", "examples"})
    fs::copy(source_file(folder), scratch / folder, fs::copy_options::recursive);
  fs::create_directory_symlink(built_file(""), scratch / "build");
  const std::string preamble =
      "export HOME=$PWD PATH=$PWD/build:$PATH OMPI_ALLOW_RUN_AS_ROOT=1 "
      "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
      "OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1\n";
  const Exit exit =
      Process(scratch, {"bash", "-exo", "pipefail", "-c", preamble + commands}).wait();
  EXPECT_EQ(exit.code, 0) << exit.errors;
}

std::string page_name(const ::testing::TestParamInfo<std::string>& info) {
  return std::regex_replace(fs::path(info.param).stem().string(), std::regex("-"), "_");
}

class Page : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Docs, Page, ::testing::ValuesIn(pages_with("sh")), page_name);
TEST_P(Page, HasCommandsThatRun) {
  run_commands(blocks(GetParam(), "sh"));
}

class SlowPage : public Page {};
INSTANTIATE_TEST_SUITE_P(SlowDocs, SlowPage, ::testing::ValuesIn(pages_with("sh slow")), page_name);
TEST_P(SlowPage, HasCommandsThatRun) {
  run_commands(blocks(GetParam(), "sh slow"));
}

TEST(Docs, ScriptsAndLinksExist) {
  const std::regex link(R"(\]\(([^)#:]+)[)#])");
  for (const std::string& page : pages()) {
    std::istringstream lines(blocks(page, "bash"));
    for (std::string line; std::getline(lines, line);)
      EXPECT_TRUE(fs::exists(source_file(line.substr(0, line.find(' '))))) << page << ": " << line;
    const std::string text = contents(source_file(page));
    for (std::sregex_iterator match(text.begin(), text.end(), link), end; match != end; ++match)
      EXPECT_TRUE(fs::exists(source_file(page).parent_path() / match->str(1)))
          << page << ": " << match->str(1);
  }
}

TEST(Docs, TheKeyReferenceIsFresh) {
  EXPECT_TRUE(intima(Scratch(), {"keys", "--markdown"}).out ==
              contents(source_file("docs/keys.md")))
      << "Run: build/intima keys --markdown > docs/keys.md";
}

TEST(Docs, TheGuideShowsTheStrategyThatIsCompiled) {
  EXPECT_EQ(blocks("docs/strategies.md", "cpp"),
            contents(source_file("examples/own-solver/long_step.cpp")));
}

TEST(Docs, ThePageShowsTheConfigurationThatIsRun) {
  EXPECT_EQ(blocks("docs/precice.md", "xml"), contents(source_file("examples/precice/pulse.xml")));
}

}  // namespace
}  // namespace intima::test
