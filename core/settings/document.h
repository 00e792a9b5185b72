#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "intima/core/settings/value.h"

namespace intima {

/// A case as written: its values under dotted names ("wall.density", "probe[0].x"), each with the
/// place it came from. Nothing is validated yet.
class Document {
 public:
  struct Entry {
    Value value;
    std::string origin;  ///< "case.toml:12" or "--set".
    int line = 0;
    bool overridden = false;
  };

  static Document read(const std::filesystem::path& file);
  /// `file` names the text in messages, and anchors its relative paths.
  static Document parse(const std::string& text, const std::filesystem::path& file);
  /// For a text that a program has written: messages give `name`, and no line. Paths are relative
  /// to the working folder.
  static Document generated(const std::string& text, const std::string& name);

  /// Applies KEY=VALUE. The value is TOML, or else a bare string.
  void set(const std::string& assignment, const std::string& origin = "--set");
  void erase(const std::string& name) { entries_.erase(name); }

  const std::filesystem::path& file() const { return file_; }
  const std::map<std::string, Entry>& entries() const { return entries_; }
  /// The tables, with the origin of each header.
  const std::map<std::string, std::string>& sections() const { return sections_; }
  Value value(const std::string& name) const;

  /// Where the key stands, or else its section, or else the file.
  std::string origin(const std::string& name) const;

 private:
  friend class DocumentBuilder;

  std::filesystem::path file_;
  bool has_lines_ = true;
  std::map<std::string, Entry> entries_;
  std::map<std::string, std::string> sections_;
};

}  // namespace intima
