#pragma once

#include <string>
#include <utility>
#include <vector>

namespace intima {

/// An element of an XML file. Comments and processing instructions are left out.
struct XmlTag {
  /// An attribute's value, or nothing.
  std::string operator[](const std::string& attribute) const;
  void set(const std::string& attribute, const std::string& value);

  std::string name;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::vector<XmlTag> children;
  std::string text;
  int line = 1;
};

/// The elements at the top of a text, of which there is at least one. Throws InputError, with
/// `file` and the line.
std::vector<XmlTag> parse_xml(const std::string& text, const std::string& file);
/// A whole file, of the tags and their attributes.
std::string xml_document(const XmlTag& root);

/// Any text, made fit to stand in an attribute or between tags.
std::string xml_text(const std::string& text);

}  // namespace intima
