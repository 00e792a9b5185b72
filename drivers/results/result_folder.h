#pragma once

#include <filesystem>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "intima/core/output_file.h"

namespace intima {

/// A folder of results, which may hold the user's own files too. It lists the files that Intima
/// made in .intima-results, and never overwrites or deletes another. Only the first rank has one.
class ResultFolder {
 public:
  /// Makes the folder if need be, and locks it. Throws InputError if it cannot be used.
  explicit ResultFolder(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }

  /// Throws InputError if any of these files is there and is not Intima's.
  void check_free(const std::vector<std::string>& names) const;
  /// A copy made with `cp -r folder/*` lacks the list. If the summary here is Intima's and is not
  /// listed, this lists every file that has the name of a result.
  void adopt_copied_results();
  /// Waits until the list, and the names in the folder, are on the disk.
  void sync();
  /// Deletes the results of an earlier run.
  void clear();
  /// Makes the name Intima's, and returns its path. Throws InputError for another's file.
  std::filesystem::path claim(const std::string& name);
  void write(const std::string& name, std::string_view bytes);
  /// Does nothing to a file that is not Intima's.
  void remove(const std::string& name);
  /// Intima's files whose names start so, in order.
  std::vector<std::string> names(const std::string& prefix) const;

 private:
  void rewrite_list();

  std::filesystem::path path_;
  std::unique_ptr<OutputFile> list_;
  std::set<std::string> names_;
};

}  // namespace intima
