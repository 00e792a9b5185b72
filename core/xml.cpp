#include "intima/core/xml.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <pugixml.hpp>

#include <algorithm>
#include <sstream>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr int deepest_tag = 50;

class XmlLines {
 public:
  explicit XmlLines(const std::string& text) {
    for (auto at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1))
      ends_.push_back(static_cast<std::ptrdiff_t>(at));
  }
  int at(std::ptrdiff_t offset) const {
    return static_cast<int>(std::lower_bound(ends_.begin(), ends_.end(), offset) - ends_.begin()) +
           1;
  }

 private:
  std::vector<std::ptrdiff_t> ends_;
};

XmlTag tag_from(const pugi::xml_node& node, const XmlLines& lines, const std::string& file,
                int depth) {
  XmlTag tag{node.name(), {}, {}, "", lines.at(node.offset_debug())};
  if (depth > deepest_tag)
    throw InputError(
        fmt::format("{}:{}: its tags nest over {} deep. Close some.", file, tag.line, deepest_tag));
  for (const pugi::xml_attribute& attribute : node.attributes())
    tag.attributes.emplace_back(attribute.name(), attribute.value());
  for (const pugi::xml_node& child : node.children()) {
    if (child.type() == pugi::node_element)
      tag.children.push_back(tag_from(child, lines, file, depth + 1));
    else
      tag.text += child.value();
  }
  return tag;
}

void append_tag(const XmlTag& tag, pugi::xml_node parent) {
  pugi::xml_node node = parent.append_child(tag.name.c_str());
  for (const auto& [name, value] : tag.attributes)
    node.append_attribute(name.c_str()) = value.c_str();
  for (const XmlTag& child : tag.children) append_tag(child, node);
}

}  // namespace

std::string XmlTag::operator[](const std::string& attribute) const {
  for (const auto& [key, value] : attributes)
    if (key == attribute) return value;
  return "";
}

void XmlTag::set(const std::string& attribute, const std::string& value) {
  std::erase_if(attributes, [&](const auto& given) { return given.first == attribute; });
  attributes.emplace_back(attribute, value);
}

std::vector<XmlTag> parse_xml(const std::string& text, const std::string& file) {
  const XmlLines lines(text);
  pugi::xml_document document;
  const pugi::xml_parse_result result =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
    throw InputError(fmt::format("{}:{}: its XML is damaged: {}. Correct that line.", file,
                                 lines.at(result.offset), lower_case(result.description())));
  return tag_from(document, lines, file, 0).children;
}

std::string xml_document(const XmlTag& root) {
  pugi::xml_document document;
  append_tag(root, document);
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

std::string xml_text(const std::string& text) {
  std::string fit = valid_utf8(text);
  for (const auto& [sign, entity] :
       {std::pair("&", "&amp;"), {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}})
    boost::replace_all(fit, sign, entity);
  return fit;
}

}  // namespace intima
