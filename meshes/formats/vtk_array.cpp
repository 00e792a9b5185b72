#include "intima/meshes/formats/vtk_array.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <utility>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

/// The bytes of an array. VTK may encode the header apart from the rest, so padding can come
/// anywhere in base64.
class ByteSource {
 public:
  ByteSource(std::string_view data, bool in_base64) : data_(data), in_base64_(in_base64) {}

  std::string take(std::uint64_t count) {
    if (count > data_.size()) throw InputError("ends early");
    if (!in_base64_) return std::string(std::exchange(data_, data_.substr(count)).substr(0, count));
    static const auto digits = [] {
      const std::string_view letters =
          "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
      std::array<int, 256> table{};
      for (int i = 0; i < 64; ++i) table[static_cast<unsigned char>(letters[i])] = i + 1;
      return table;
    }();
    std::string bytes;
    for (; bytes.size() < count; data_.remove_prefix(1)) {
      if (data_.empty()) throw InputError("ends early");
      const auto letter = static_cast<unsigned char>(data_.front());
      if (letter == '=') bits_ = 0;
      if (letter == '=' || letter <= ' ') continue;
      if (digits[letter] == 0) throw InputError("is not base64");
      pending_ = (pending_ << 6U | (digits[letter] - 1)) & 0xFFFFU;
      if ((bits_ += 6) >= 8) bytes += static_cast<char>(pending_ >> (bits_ -= 8));
    }
    return bytes;
  }

 private:
  std::string_view data_;
  bool in_base64_;
  unsigned pending_ = 0;
  unsigned bits_ = 0;
};

template <typename Number>
Vector converted(std::string bytes, bool big_endian) {
  Vector values(bytes.size() / sizeof(Number));
  for (Index i = 0; i < values.size(); ++i) {
    char* start = bytes.data() + i * sizeof(Number);
    if (big_endian != (std::endian::native == std::endian::big))
      std::reverse(start, start + sizeof(Number));
    Number number;
    std::memcpy(&number, start, sizeof(Number));
    values[i] = static_cast<double>(number);
  }
  return values;
}

/// The width of a number, and what reads such numbers.
using Reader = std::pair<std::size_t, Vector (*)(std::string, bool)>;

template <typename Number>
Reader reader_of() {
  return {sizeof(Number), converted<Number>};
}

std::string unpacked(ByteSource source, const VtkCoding& coding, std::uint64_t size) {
  const auto header = [&] {
    const auto [width, convert] =
        coding.long_headers ? reader_of<std::uint64_t>() : reader_of<std::uint32_t>();
    return static_cast<std::uint64_t>(
        std::min(convert(source.take(width), coding.big_endian)[0], 1e15));
  };
  const auto expect = [](bool fits) {
    if (!fits) throw InputError("does not have the length that the Piece gives");
  };
  if (!coding.compressed) {
    expect(header() == size);
    return source.take(size);
  }
  const std::uint64_t blocks = header();
  const std::uint64_t block_size = header();
  header();
  std::vector<std::uint64_t> packed_sizes;
  while (packed_sizes.size() < blocks) packed_sizes.push_back(header());
  std::string bytes;
  for (const std::uint64_t packed_size : packed_sizes) {
    const std::string packed = source.take(packed_size);
    // zlib shrinks nothing by more than 1032 times.
    uLongf length = std::min({block_size, size - bytes.size(), 1040 * packed_size});
    const std::size_t start = bytes.size();
    bytes.resize(start + length);
    if (uncompress(reinterpret_cast<Bytef*>(bytes.data() + start), &length,
                   reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK)
      throw InputError("is damaged");
    bytes.resize(start + length);
  }
  expect(bytes.size() == size);
  return bytes;
}

}  // namespace

Vector vtk_text_array(std::string_view data, Index count) {
  const auto words = split_on_blanks(data);
  if (std::ssize(words) != count)
    throw InputError(fmt::format("has {} numbers, and the Piece needs {}", words.size(), count));
  Vector values(count);
  for (Index i = 0; i < count; ++i) {
    values[i] = parse_number(words[i]).value_or(NAN);
    if (std::isnan(values[i]) && !lower_case(words[i]).ends_with("nan"))
      throw InputError(fmt::format("has {}, which is no number", in_quotes(words[i])));
  }
  return values;
}

Vector vtk_binary_array(std::string_view data, bool in_base64, const VtkCoding& coding,
                        const std::string& type, Index count) {
  static const std::map<std::string, Reader> readers = {
      {"Float32", reader_of<float>()},      {"Float64", reader_of<double>()},
      {"Int8", reader_of<std::int8_t>()},   {"UInt8", reader_of<std::uint8_t>()},
      {"Int16", reader_of<std::int16_t>()}, {"UInt16", reader_of<std::uint16_t>()},
      {"Int32", reader_of<std::int32_t>()}, {"UInt32", reader_of<std::uint32_t>()},
      {"Int64", reader_of<std::int64_t>()}, {"UInt64", reader_of<std::uint64_t>()}};
  if (count == 0) return {};
  if (!readers.contains(type))
    throw InputError(fmt::format("has the unknown type {}", in_quotes(type)));
  const auto [width, convert] = readers.at(type);
  return convert(unpacked({data, in_base64}, coding, width * count), coding.big_endian);
}

}  // namespace intima
