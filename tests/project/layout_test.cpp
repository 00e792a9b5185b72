#include <regex>
#include <set>

#include "support/program.h"

namespace intima::test {
namespace {

TEST(Layout, FoldersAreSmallAndIncludesFollowTheArrows) {
  // A module may include those of the layers before its own.
  const std::vector<Words> layers = {{"core"},
                                     {"linalg"},
                                     {"meshes"},
                                     {"fem"},
                                     {"fluid", "structure", "reduced", "coupling", "waves"},
                                     {"quantities", "importers"},
                                     {"drivers"},
                                     {"python", "tests"}};
  std::map<std::string, std::set<std::string>> arrows;
  for (std::set<std::string> below; const Words& layer : layers) {
    for (const std::string& module : layer) arrows[module] = below;
    below.insert(layer.begin(), layer.end());
  }
  const std::regex include(R"re(#include ["<](?:intima/(\w+)/([\w/]*)|(\.\.)))re");
  std::map<fs::path, int> sources;
  for (const auto& [module, below] : arrows) {
    for (const auto& entry : fs::recursive_directory_iterator(source_file(module))) {
      const fs::path& file = entry.path();
      if (file.extension() != ".cpp" && file.extension() != ".h") continue;
      EXPECT_LE(sources[file.parent_path()] += file.extension() == ".cpp" ? 1 : 0, 15) << file;
      const std::string name = file.lexically_relative(source_file(module));
      // Of the drivers only the problems know a model.
      const bool knows_no_model = module == "drivers" && !name.starts_with("problems/");
      const std::string text = contents(file);
      for (std::sregex_iterator match(text.begin(), text.end(), include), end; match != end;
           ++match) {
        const std::string other = match->str(1);
        const std::string path = match->str(2);
        EXPECT_TRUE(other == module || below.contains(other)) << file << ": " << match->str();
        // A vessel in 1D is a network. So vessels may know networks, and nothing may know vessels.
        if (module == "drivers" && name.starts_with("problems/") &&
            !name.starts_with("problems/vessel/")) {
          EXPECT_FALSE(path.starts_with("problems/vessel/")) << file << ": " << match->str();
        }
        if (!knows_no_model) continue;
        EXPECT_TRUE(other == "core" || other == "linalg" ||
                    (other == "meshes" && path.starts_with("formats/")) ||
                    (other == module && !path.starts_with("problems/")))
            << file << ": " << match->str();
      }
    }
  }
  EXPECT_GT(sources.size(), 20);
}

}  // namespace
}  // namespace intima::test
