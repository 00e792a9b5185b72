// In the manual, the commands of a block marked "sh" are run here, page by page. "sh slow" marks a
// page for the slow tests. "bash" marks the project's own scripts, which cannot run inside a test.
// The blocks marked "python" on a page are run as one script.
#include <regex>
#include <set>

#include "support/program.h"

namespace intima::test {
namespace {

Words pages() {
  Words names = {"README.md"};
  for (const auto& entry : fs::recursive_directory_iterator(source_file("docs")))
    if (entry.path().extension() == ".md")
      names.push_back(entry.path().lexically_relative(source_file("")));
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

class PythonPage : public Page {};
INSTANTIATE_TEST_SUITE_P(Docs, PythonPage, ::testing::ValuesIn(pages_with("python")), page_name);
TEST_P(PythonPage, HasCodeThatRuns) {
  run_commands("intima init carotid\nPYTHONPATH=build/python /usr/bin/python3 -B - <<'END'\n" +
               blocks(GetParam(), "python") + "END\n");
}

std::set<std::string> anchors(const fs::path& page) {
  std::istringstream lines(contents(page));
  std::set<std::string> found = {""};
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("##")) continue;
    std::string anchor = "#";
    for (const unsigned char letter : line.substr(line.find(' ') + 1))
      if (std::isalnum(letter) != 0 || letter == ' ' || letter == '-')
        anchor += letter == ' ' ? '-' : static_cast<char>(std::tolower(letter));
    found.insert(anchor);
  }
  return found;
}

TEST(Docs, ScriptsAndLinksExistAndTheReadmeLeadsToEveryPage) {
  const std::regex link(R"(\]\(([^)#:]*)(#[^)]*)?\))");
  const std::string readme = contents(source_file("README.md"));
  for (const std::string& page : pages()) {
    EXPECT_TRUE(page == "README.md" || readme.find("(" + page + ")") != std::string::npos) << page;
    std::istringstream lines(blocks(page, "bash"));
    for (std::string line; std::getline(lines, line);)
      EXPECT_TRUE(fs::exists(source_file(line.substr(0, line.find(' '))))) << page << ": " << line;
    const std::string text = contents(source_file(page));
    for (std::sregex_iterator match(text.begin(), text.end(), link), end; match != end; ++match) {
      const fs::path target = match->length(1) == 0
                                  ? source_file(page)
                                  : source_file(page).parent_path() / match->str(1);
      EXPECT_TRUE(fs::exists(target) && anchors(target).contains(match->str(2)))
          << page << ": " << match->str();
    }
  }
}

TEST(Docs, TheGalleryHasEveryShippedCase) {
  const std::string gallery = contents(source_file("docs/gallery.md"));
  for (const auto& entry : fs::directory_iterator(source_file("cases")))
    EXPECT_NE(gallery.find("`" + entry.path().stem().string() + "`"), std::string::npos) << entry;
}

TEST(Docs, TheKeyReferenceIsFresh) {
  EXPECT_TRUE(intima(Scratch(), {"keys", "--markdown"}).out ==
              contents(source_file("docs/reference/keys.md")))
      << "Run: build/intima keys --markdown > docs/reference/keys.md";
}

TEST(Docs, TheGuideShowsTheStrategyThatIsCompiled) {
  EXPECT_EQ(blocks("docs/how-to/strategies.md", "cpp"),
            contents(source_file("examples/own-solver/long_step.cpp")));
}

TEST(Docs, TheGuideShowsTheExtensionsThatAreCompiled) {
  EXPECT_EQ(blocks("docs/how-to/extending.md", "cpp"),
            contents(source_file("examples/extensions/hoop_strain.cpp")) +
                contents(source_file("examples/extensions/fung.cpp")));
}

TEST(Docs, EveryFileThatTheArchitectureNamesExists) {
  const std::string text = contents(source_file("docs/architecture.md"));
  const std::regex path(R"(`(\w+/[\w/-]*(\.\w+)?)`)");
  int found = 0;
  for (std::sregex_iterator match(text.begin(), text.end(), path), end; match != end; ++match) {
    if (!match->str(2).empty() && !match->str(1).starts_with("build/")) {
      EXPECT_TRUE(fs::exists(source_file(match->str(1)))) << match->str();
      ++found;
    }
  }
  EXPECT_GT(found, 20);
}

TEST(Docs, ThePageShowsTheConfigurationThatIsRun) {
  EXPECT_EQ(blocks("docs/how-to/precice.md", "xml"),
            contents(source_file("examples/precice/pulse.xml")));
}

}  // namespace
}  // namespace intima::test
