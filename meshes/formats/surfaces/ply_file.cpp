// Reads Stanford's PLY.
#include <fmt/format.h>

#include <cstring>
#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/surfaces/surface_builder.h"
#include "intima/meshes/formats/surfaces/surface_file.h"
#include "intima/meshes/formats/word_reader.h"

namespace intima {
namespace {

struct PlyType {
  std::size_t bytes = 0;  ///< 0 for none.
  double (*value)(const char*) = nullptr;
  bool whole = false;

  template <typename Number>
  static PlyType of() {
    return {sizeof(Number),
            [](const char* from) {
              Number number;
              std::memcpy(&number, from, sizeof number);
              return static_cast<double>(number);
            },
            std::is_integral_v<Number>};
  }
};

struct PlyElement {
  struct Property {
    std::string name;
    PlyType type;
    PlyType count;  ///< For a list.
  };

  std::string name;
  int count = 0;
  std::vector<Property> properties;
};

bool is_for_the_eye(const std::string& name) {
  static const std::set<std::string> names = {"nx",    "ny", "nz", "red", "green", "blue",
                                              "alpha", "s",  "t",  "u",   "v",     "flags"};
  return names.contains(name);
}

class PlyParser : WordReader {
 public:
  PlyParser(std::string_view bytes, const std::string& file)
      : WordReader(bytes, file), bytes_(bytes), file_(file), surface_(file) {}

  VolumeFile parse() {
    std::vector<std::string> unused;
    for (const PlyElement& element : read_head()) {
      if (element.name == "vertex")
        read_vertices(element);
      else
        read_others(element);
      if (element.name != "vertex" && element.name != "face" && element.count > 0)
        unused.push_back(in_quotes(element.name));
    }
    if (binary_ ? bytes_.size() > at_ + 2 : !ahead().empty())
      fail("there is more than its head counts. Save the surface again.");
    VolumeFile read = surface_.finish();
    if (!unused.empty())
      read.warnings.push_back(fmt::format("its elements {} are unused.", join_some(unused)));
    return read;
  }

 private:
  [[noreturn]] void fail(const std::string& message) const {
    if (!binary_) refuse(message);
    throw InputError(fmt::format("{}: at byte {}, {}", file_, at_, message));
  }

  PlyType type_of(std::string_view name) const {
    if (name == "char" || name == "int8") return PlyType::of<std::int8_t>();
    if (name == "uchar" || name == "uint8") return PlyType::of<std::uint8_t>();
    if (name == "short" || name == "int16") return PlyType::of<std::int16_t>();
    if (name == "ushort" || name == "uint16") return PlyType::of<std::uint16_t>();
    if (name == "int" || name == "int32") return PlyType::of<std::int32_t>();
    if (name == "uint" || name == "uint32") return PlyType::of<std::uint32_t>();
    if (name == "int64") return PlyType::of<std::int64_t>();
    if (name == "float" || name == "float32") return PlyType::of<float>();
    if (name == "double" || name == "float64") return PlyType::of<double>();
    refuse(fmt::format("{} is no type of PLY. Correct it.", in_quotes(name)));
  }

  std::vector<PlyElement> read_head() {
    if (lower_case(word()) != "ply") refuse("a PLY file starts with ply. Save the surface again.");
    std::vector<PlyElement> elements;
    std::set<std::string> seen;
    for (std::string_view title = word(); title != "end_header"; title = word()) {
      if (title == "format") {
        const std::string_view format = word();
        binary_ = format.starts_with("binary");
        big_endian_ = format == "binary_big_endian";
      } else if (title == "element" && seen.emplace(elements.emplace_back().name = word()).second) {
        elements.back().count = whole(0, std::min(static_cast<double>(bytes_.size()), 2e9),
                                      "a count that fits this file");
        surface_.expect(elements.back().count / (elements.back().name == "face" ? 1.0 : 3.0));
      } else if (title == "property" && !elements.empty() && line() < 1000) {
        PlyElement::Property& property = elements.back().properties.emplace_back();
        std::string_view type = word();
        if (type == "list") {
          property.count = type_of(word());
          type = word();
        }
        property.type = type_of(type);
        property.name = word();
      } else if (title != "comment" && title != "obj_info") {
        refuse(fmt::format("{} does not belong here, before end_header. Correct it.",
                           in_quotes(title)));
      }
      rest_of_line();
    }
    rest_of_line();
    at_ = std::min(offset() + 1, bytes_.size());
    return elements;
  }

  double next(const PlyType& type) {
    if (!binary_) return number("a number below 1e15");
    if (type.bytes > bytes_.size() - at_) fail("the file ends early. Save the surface again.");
    std::array<char, 8> raw{};
    std::memcpy(raw.data(), &bytes_[at_], type.bytes);
    if (big_endian_) std::reverse(raw.begin(), raw.begin() + static_cast<long>(type.bytes));
    at_ += type.bytes;
    return type.value(raw.data());
  }

  /// The numbers of a list must be from 0 to below `limit`, unless that is 0.
  void read_list(const PlyElement::Property& property, int limit, std::vector<int>& list) {
    const double count = next(property.count);
    if (!(count >= 0 && count <= 1e6))
      fail("a list's length is out of range. Save the surface again.");
    for (int i = 0; i < count; ++i) {
      const double value = next(property.type);
      if (limit == 0) continue;
      if (!(value >= 0 && value < limit) || value != std::floor(value))
        fail(fmt::format("there is no vertex {:g}: the file has {}. Save the surface again.", value,
                         limit));
      list.push_back(static_cast<int>(value));
    }
  }

  void read_vertices(const PlyElement& element) {
    std::vector<int> none;
    for (int i = 0; i < element.count; ++i) {
      Point3 point = Point3::Constant(NAN);
      for (const auto& property : element.properties) {
        const std::string& name = property.name;
        if (property.count.bytes > 0) {
          read_list(property, 0, none);
        } else if (const double value = next(property.type);
                   name == "x" || name == "y" || name == "z") {
          point[name[0] - 'x'] = value;
        } else if (!is_for_the_eye(name)) {
          surface_.fields[name].resize(i + 1, value);
        }
      }
      surface_.add_point(point);
    }
  }

  void read_others(const PlyElement& element) {
    if (element.name == "face" && element.count > 0 && surface_.points() == 0)
      fail("its faces come before any vertex. Save the surface again.");
    std::vector<int> corners;
    for (int i = 0; i < element.count && !element.properties.empty(); ++i) {
      corners.clear();
      double tag = NAN;
      for (const auto& property : element.properties) {
        const bool polygon = element.name == "face" && property.name.starts_with("vertex_ind");
        if (property.count.bytes > 0)
          read_list(property, polygon ? surface_.points() : 0, corners);
        else if (const double value = next(property.type);
                 std::isnan(tag) && property.type.whole && !is_for_the_eye(property.name))
          tag = value;
      }
      surface_.begin_face(std::abs(tag) < 2e9 ? static_cast<int>(tag) : 0, "");
      surface_.add_polygon(corners);
    }
  }

  std::string_view bytes_;
  std::string file_;
  SurfaceBuilder surface_;
  bool binary_ = false;
  bool big_endian_ = false;
  std::size_t at_ = 0;
};

}  // namespace

VolumeFile parse_ply(std::string bytes, const std::string& file) {
  if (bytes.substr(0, 1000).find("format binary") == std::string::npos)
    bytes = without_code_fences(decode_text(std::move(bytes)));
  return PlyParser(bytes, file).parse();
}

}  // namespace intima
