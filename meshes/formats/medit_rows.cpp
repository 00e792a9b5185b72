#include "intima/meshes/formats/medit_rows.h"

#include <fmt/format.h>

#include <map>

#include "intima/core/text.h"
#include "intima/core/word_reader.h"

namespace intima {
namespace {

struct MeditSection {
  const char* title;
  std::vector<int> columns;  ///< Of a row in the file, which ends with the last of them.
};

const std::map<std::string, MeditSection> medit_sections = {
    {"vertices", {"Vertices", {0, 1, 2, 3}}},
    {"triangles", {"Triangles", {0, 1, 2, 3}}},
    {"trianglesp2", {"TrianglesP2", {0, 1, 2, 3, 4, 5, 6}}},
    {"quadrilaterals", {"Quadrilaterals", {0, 1, 2, 3, 4}}},
    {"tetrahedra", {"Tetrahedra", {0, 1, 2, 3, 4}}},
    {"tetrahedrap2", {"TetrahedraP2", {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}},
    {"pyramids", {"Hexahedra", {0, 1, 2, 3, 4, 4, 4, 4, 5}}},
    {"prisms", {"Hexahedra", {0, 1, 2, 2, 3, 4, 5, 5, 6}}},
    {"hexahedra", {"Hexahedra", {0, 1, 2, 3, 4, 5, 6, 7, 8}}}};

bool is_medit_title(std::string_view word) {
  return !word.empty() && std::isalpha(static_cast<unsigned char>(word[0])) != 0;
}

void add_rows(const MeditSection& section, WordReader& reader, std::string& rows) {
  const int count = reader.whole(0, 2e9, "a count");
  fmt::format_to(std::back_inserter(rows), "{}\n{}\n", section.title, count);
  std::vector<double> numbers(section.columns.back() + 1);
  const bool are_points = section.title[0] == 'V';
  for (int i = 0; i < count; ++i) {
    for (double& number : numbers)
      number = are_points ? reader.number("a coordinate below 1e15")
                          : reader.whole(-2e9, 2e9, "a vertex or a tag");
    for (const int column : section.columns)
      fmt::format_to(std::back_inserter(rows), "{} ", numbers[column]);
    rows += '\n';
  }
}

}  // namespace

std::string medit_rows(const std::string& text, const std::string& file,
                       std::vector<std::string>& warnings) {
  WordReader reader(text, file, "Correct it, or the count of this section.");
  // Gmsh needs the vertices before the cells.
  std::string head = "MeshVersionFormatted 2\nDimension 3\n";
  std::string cells;
  for (auto word = reader.word(); !word.empty() && lower_case(word) != "end";
       word = reader.word()) {
    const std::string title = lower_case(word);
    if (!is_medit_title(word))
      reader.refuse(fmt::format(
          "{} stands where a section should start, so the count of the section before is too "
          "small. Correct it.",
          in_quotes(word)));
    if (title == "dimension") {
      reader.whole(3, 3, "the dimension of a vessel, 3");
    } else if (const auto section = medit_sections.find(title); section != medit_sections.end()) {
      add_rows(section->second, reader, title == "vertices" ? head : cells);
    } else {
      bool guides_a_mesher = false;
      for (const char* start :
           {"meshv", "edges", "ridges", "corners", "normal", "tangent", "requi"})
        guides_a_mesher = guides_a_mesher || title.starts_with(start);
      if (!guides_a_mesher)
        warnings.push_back(fmt::format("its section {} is unused.", in_quotes(word)));
      while (!reader.ahead().empty() && !is_medit_title(reader.ahead())) reader.word();
    }
  }
  return head + cells + "End\n";
}

}  // namespace intima
