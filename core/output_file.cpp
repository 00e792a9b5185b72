#include "intima/core/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace intima {

OutputFile::OutputFile(std::filesystem::path path, std::uintmax_t length)
    : path_(std::move(path)),
      descriptor_(
          open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666)) {
  if (descriptor_ < 0) fail(errno);
  length_ = lseek(descriptor_, 0, SEEK_END);
  if (length < length_) cut(length);
}

OutputFile::~OutputFile() {
  close(descriptor_);
}

void OutputFile::fail(int error) const {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(
      fmt::format("cannot write {}: {}. {}", path_.string(), std::strerror(error),
                  full ? "The disk is full, or a limit on it is reached. Make room, and go on from "
                         "the last checkpoint with --resume."
                       : "Check the folder's permissions, or choose another with -o."));
}

void OutputFile::cut(std::uintmax_t length) {
  if (ftruncate(descriptor_, static_cast<off_t>(length)) != 0) fail(errno);
  length_ = length;
}

void OutputFile::append(std::string_view bytes) {
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t written = write(descriptor_, rest.data(), rest.size());
    if (written >= 0) {
      rest.remove_prefix(written);
    } else if (const int error = errno; error != EINTR) {
      cut(length_);
      fail(error);
    }
  }
  length_ += bytes.size();
}

void OutputFile::sync() {
  if (fdatasync(descriptor_) != 0) fail(errno);
}

bool OutputFile::try_lock() const {
  // Some network file systems have no locks; only a lock that is held counts against us.
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

std::filesystem::path partial_name(const std::filesystem::path& path) {
  return path.string() + ".partial";
}

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor =
      open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Some file systems cannot sync a folder, and say so with EINVAL.
  const int error = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
  if (descriptor >= 0) close(descriptor);
  if (error != 0 && error != EINVAL)
    throw std::runtime_error(
        fmt::format("cannot write {}: {}. Check the disk.", folder.string(), std::strerror(error)));
}

void write_atomically(const std::filesystem::path& path, std::string_view bytes, bool sync) {
  const auto partial = partial_name(path);
  try {
    OutputFile file(partial);
    file.append(bytes);
    if (sync) file.sync();
    std::filesystem::rename(partial, path);
    if (sync) sync_folder(path.parent_path());
  } catch (const std::exception&) {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw;
  }
}

}  // namespace intima
