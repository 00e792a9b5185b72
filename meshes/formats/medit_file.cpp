#include "intima/meshes/formats/medit_file.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/word_reader.h"

namespace intima {
namespace {

class MeditParser : WordReader {
 public:
  MeditParser(const std::string& text, const std::string& file)
      : WordReader(text, file, "Correct it, or the count of this section."), size_(text.size()) {
    read_.file = file;
    read_.centimetres_are_usual = true;
  }

  VolumeFile parse() {
    if (lower_case(word()) != "meshversionformatted")
      refuse("a Medit mesh starts with MeshVersionFormatted. Save the mesh again.");
    whole(0, 9, "a version");
    std::set<std::string> seen;
    for (std::string_view title = word(); !title.empty(); title = word()) {
      const std::string section = lower_case(title);
      if (section == "end") break;
      if (!is_title(title))
        refuse(
            fmt::format("{} stands where a section should start, so the count of the section "
                        "before is too small. Correct it.",
                        in_quotes(title)));
      if (!seen.insert(section).second)
        refuse(fmt::format("{} comes a second time. Save the mesh again.", in_quotes(title)));
      read_section(section, title);
    }
    if (highest_ > read_.mesh.points.cols())
      throw InputError(
          fmt::format("{}:{}: there is no vertex {}: the file has {}. Save the mesh again.",
                      read_.file, highest_line_, highest_, read_.mesh.points.cols()));
    if (regions_.size() > 1)
      read_.warnings.push_back(fmt::format(
          "its tetrahedra are in {} regions, and all are taken as blood.", regions_.size()));
    return std::move(read_);
  }

 private:
  static bool is_title(std::string_view word) {
    return !word.empty() && std::isalpha(static_cast<unsigned char>(word[0])) != 0;
  }

  int count() {
    return whole(0, std::min(static_cast<double>(size_) / 2, 2e9), "a count that fits this file");
  }
  int tag() { return whole(-2e9, 2e9, "a tag"); }

  template <typename Element>
  Element element() {
    Element corners;
    for (int& corner : corners) {
      corner = whole(1, 2e9, "the number of a vertex, from 1") - 1;
      if (corner >= highest_) std::tie(highest_, highest_line_) = std::pair(corner + 1, line());
    }
    return corners;
  }

  void read_section(const std::string& section, std::string_view title) {
    VolumeMesh& mesh = read_.mesh;
    if (section == "dimension") {
      whole(3, 3, "the dimension of a volume, 3");
    } else if (section == "vertices") {
      mesh.points.resize(3, count());
      for (auto point : mesh.points.colwise()) {
        for (double& coordinate : point) coordinate = number("a coordinate below 1e15");
        tag();
      }
    } else if (section == "tetrahedra") {
      for (int left = count(); left > 0; --left) {
        mesh.cells.push_back(element<Tetrahedron>());
        read_.cell_lines.push_back(line());
        regions_.insert(tag());
      }
    } else if (section == "triangles") {
      for (int left = count(); left > 0; --left) {
        const auto triangle = element<Triangle>();
        read_.add_triangle(tag(), triangle);
      }
    } else {
      pass_over(section, title);
    }
  }

  void pass_over(const std::string& section, std::string_view title) {
    for (const char* other : {"hexa", "prism", "penta", "pyramid", "tetrahedrap"})
      if (section.starts_with(other) && count() > 0)
        refuse(fmt::format("it has {}. Mesh with linear tetrahedra alone.", in_quotes(title)));
    // These only guide a mesher.
    bool known = section == "edges" || section == "ridges" || section == "corners";
    for (const char* start : {"normal", "tangent", "required"}) known |= section.starts_with(start);
    if (!known)
      read_.warnings.push_back(fmt::format("its section {} is unused.", in_quotes(title)));
    while (!ahead().empty() && !is_title(ahead())) word();
  }

  std::size_t size_;
  int highest_ = 0;
  int highest_line_ = 0;
  std::set<int> regions_;
  VolumeFile read_;
};

}  // namespace

VolumeFile parse_medit(const std::string& text, const std::string& file) {
  return MeditParser(without_code_fences(text), file).parse();
}

}  // namespace intima
