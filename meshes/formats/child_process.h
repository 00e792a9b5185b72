#pragma once

#include <fstream>
#include <functional>
#include <string>
#include <vector>

/// Bad input can crash Gmsh or VTK, or make them loop or take all memory. So they are called in a
/// child process.
namespace intima {

/// A file in memory, with a path that both processes can open.
class MemoryFile {
 public:
  MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }
  /// Fills it, and returns its path.
  std::string write(std::initializer_list<std::string_view> parts) const;

 private:
  int descriptor_;
};

/// Carries values from the child to its parent. One list of them serves both ends.
class Channel {
 public:
  Channel(const MemoryFile& file, bool sends)
      : sends_(sends),
        stream_(file.path(), std::ios::binary | (sends ? std::ios::out : std::ios::in)) {}

  template <typename Plain>
  void carry(Plain* values, std::size_t count) {
    const auto bytes = static_cast<std::streamsize>(count * sizeof(Plain));
    if (sends_)
      stream_.write(reinterpret_cast<const char*>(values), bytes);
    else
      stream_.read(reinterpret_cast<char*>(values), bytes);
  }

  template <typename List>
  void carry_size(List& list) {
    std::size_t size = list.size();
    carry(&size, 1);
    list.resize(size);
  }

  template <typename... Lists>
  void carry_lists(Lists&... lists) {
    ((carry_size(lists), carry(lists.data(), lists.size())), ...);
  }

  /// `carry_item` takes a key and its value.
  template <typename Map, typename CarryItem>
  void carry_map(Map& map, const CarryItem& carry_item) {
    std::vector<std::pair<typename Map::key_type, typename Map::mapped_type>> items(
        std::move_iterator(map.begin()), std::move_iterator(map.end()));
    carry_size(items);
    for (auto& [key, value] : items) carry_item(key, value);
    map = Map(std::move_iterator(items.begin()), std::move_iterator(items.end()));
  }

  /// Tells whether all of it went through.
  bool close() {
    char end = 1;
    carry(&end, 1);
    return (sends_ ? stream_.flush() : stream_).good();
  }

 private:
  bool sends_;
  std::fstream stream_;
};

struct ChildLimits {
  double seconds = 0;  ///< Of the processor's time.
  double bytes = 0;    ///< More than the parent has.
};

/// The child does the `work` in silence, and then both call `carry`. Throws InputError with what
/// the work threw, or with `crashed` if the child did not get to its end.
void in_child(const ChildLimits& limits, const std::string& crashed,
              const std::function<void()>& work, const std::function<void(Channel&)>& carry);

}  // namespace intima
