#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace intima {

/// A file that only grows, by whole pieces. Errors throw std::runtime_error with the cause.
class OutputFile {
 public:
  /// Keeps the first `length` bytes of the file, if it exists.
  explicit OutputFile(std::filesystem::path path, std::uintmax_t length = 0);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// The bytes are with the system when this returns, so a kill does not lose them. If they do not
  /// all fit, none stay.
  void append(std::string_view bytes);
  /// Waits until the bytes are on the disk.
  void sync();
  /// Fails if another process holds the lock. It lasts as long as this object.
  bool try_lock() const;
  std::uintmax_t length() const { return length_; }
  void cut(std::uintmax_t length);

 private:
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path_;
  int descriptor_;
  std::uintmax_t length_ = 0;
};

/// The name under which write_atomically() writes before it renames.
std::filesystem::path partial_name(const std::filesystem::path& path);
/// Waits until the names in the folder are on the disk.
void sync_folder(const std::filesystem::path& folder);
/// A reader finds the old file or the whole new one; with `sync`, also after a loss of power.
void write_atomically(const std::filesystem::path& path, std::string_view bytes, bool sync = false);

}  // namespace intima
