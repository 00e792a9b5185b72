#include <regex>
#include <set>

#include "support/files.h"

namespace intima::test {
namespace {

TEST(Layout, FoldersAreSmallAndIncludesFollowTheArrows) {
  const std::set<std::string> all = {"core",  "meshes", "structure", "coupling",
                                     "fluid", "waves",  "importers", "drivers"};
  const std::map<std::string, std::set<std::string>> arrows = {{"core", {}},
                                                               {"meshes", {"core"}},
                                                               {"structure", {"core"}},
                                                               {"coupling", {"core"}},
                                                               {"fluid", {"core"}},
                                                               {"waves", {"core", "meshes"}},
                                                               {"importers", {"core", "meshes"}},
                                                               {"drivers", all},
                                                               {"python", all},
                                                               {"tests", all}};
  const std::regex include(R"re(#include ["<](?:intima/(\w+)/([\w/]*)|(\.\.)))re");
  std::map<fs::path, int> sources;
  for (const auto& [module, below] : arrows) {
    for (const auto& entry : fs::recursive_directory_iterator(source_file(module))) {
      const fs::path& file = entry.path();
      if (file.extension() != ".cpp" && file.extension() != ".h") continue;
      EXPECT_LE(sources[file.parent_path()] += file.extension() == ".cpp" ? 1 : 0, 15) << file;
      const std::string name = file.lexically_relative(source_file(module));
      // Of the drivers only the problems know a model, and `analyze` is the vessel's own command.
      const bool knows_no_model = module == "drivers" && !name.starts_with("problems/");
      const std::string text = contents(file);
      for (std::sregex_iterator match(text.begin(), text.end(), include), end; match != end;
           ++match) {
        const std::string other = match->str(1);
        const std::string path = match->str(2);
        EXPECT_TRUE(other == module || below.contains(other)) << file << ": " << match->str();
        if (!knows_no_model || path == "problems/vessel/analysis") continue;
        EXPECT_TRUE(other == "core" || (other == "meshes" && path.starts_with("formats/")) ||
                    (other == module && !path.starts_with("problems/")))
            << file << ": " << match->str();
      }
    }
  }
  EXPECT_GT(sources.size(), 20);
}

}  // namespace
}  // namespace intima::test
