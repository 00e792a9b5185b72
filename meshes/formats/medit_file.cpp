#include "intima/meshes/formats/medit_file.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

class MeditParser {
 public:
  MeditParser(const std::string& text, const std::string& file) : text_(text) { read_.file = file; }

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
    if (highest_ > read_.mesh.points.cols()) {
      line_ = highest_line_;
      refuse(fmt::format("there is no vertex {}: the file has {}. Save the mesh again.", highest_,
                         read_.mesh.points.cols()));
    }
    if (regions_.size() > 1)
      read_.warnings.push_back(fmt::format(
          "its tetrahedra are in {} regions, and all are taken as blood.", regions_.size()));
    return std::move(read_);
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const {
    throw InputError(fmt::format("{}:{}: {}", read_.file, line_, message));
  }

  static bool is_blank(char letter) { return static_cast<unsigned char>(letter) <= ' '; }
  static bool is_title(std::string_view word) {
    return std::isalpha(static_cast<unsigned char>(word[0])) != 0;
  }

  void skip_blanks() {
    for (bool comment = false; at_ < text_.size(); ++at_) {
      comment = text_[at_] == '#' || (comment && text_[at_] != '\n');
      if (!comment && !is_blank(text_[at_])) break;
      if (text_[at_] == '\n') ++line_;
    }
  }

  /// Empty at the end.
  std::string_view word() {
    skip_blanks();
    const std::size_t start = at_;
    while (at_ < text_.size() && !is_blank(text_[at_])) ++at_;
    return text_.substr(start, at_ - start);
  }

  double number(const char* meaning) {
    const std::string_view text = word();
    if (text.empty()) refuse("the file ends early. Save the mesh again.");
    double value = NAN;
    if (std::from_chars(text.begin(), text.end(), value).ptr != text.end())
      value = parse_number(text).value_or(NAN);
    if (!(std::abs(value) < 1e15))
      refuse(fmt::format("{} is not {}. Correct it, or the count of this section.", in_quotes(text),
                         meaning));
    return value;
  }

  int whole(double lowest, double highest, const char* meaning) {
    const double value = number(meaning);
    if (value != std::round(value) || value < lowest || value > highest)
      refuse(fmt::format("{:g} is not {}. Correct it.", value, meaning));
    return static_cast<int>(value);
  }

  int count() {
    return whole(0, std::min(static_cast<double>(text_.size()) / 2, 2e9),
                 "a count that fits this file");
  }
  int tag() { return whole(-2e9, 2e9, "a tag"); }

  template <typename Element>
  Element element() {
    Element corners;
    for (int& corner : corners) {
      corner = whole(1, 2e9, "the number of a vertex, from 1") - 1;
      if (corner >= highest_) std::tie(highest_, highest_line_) = std::pair(corner + 1, line_);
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
        read_.cell_lines.push_back(line_);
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
    for (skip_blanks(); at_ < text_.size() && !is_title(text_.substr(at_)); skip_blanks()) word();
  }

  std::string_view text_;
  std::size_t at_ = 0;
  int line_ = 1;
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
