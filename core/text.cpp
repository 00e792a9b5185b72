#include "intima/core/text.h"

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <boost/crc.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>
#include <iconv.h>
#include <magic.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <fstream>
#include <memory>
#include <numeric>

#include "intima/core/error.h"

namespace intima {
namespace {

namespace conv = boost::locale::conv;

constexpr auto is_ascii = [](unsigned char letter) { return letter > 0 && letter < 0x80; };

std::string encoding_of(const std::string& bytes) {
  const std::unique_ptr<magic_set, void (*)(magic_t)> magic(magic_open(MAGIC_MIME_ENCODING),
                                                            magic_close);
  constexpr std::size_t examined = 16000000;
  for (const int limit : {MAGIC_PARAM_BYTES_MAX, MAGIC_PARAM_ENCODING_MAX})
    magic_setparam(magic.get(), limit, &examined);
  magic_load(magic.get(), "/dev/null");  // An encoding needs no table of file types.
  const char* name = magic_buffer(magic.get(), bytes.data(), bytes.size());
  return name != nullptr ? name : "binary";
}

std::string to_utf8(std::string bytes, const std::string& file) {
  const std::string encoding = encoding_of(bytes);
  std::string text(2 * bytes.size(), '\0');
  std::array<char*, 2> next = {bytes.data(), text.data()};
  std::array<std::size_t, 2> left = {bytes.size(), text.size()};
  if (iconv_t converter = iconv_open("UTF-8", encoding.c_str());
      reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &next[0], &left[0], &next[1], &left[1]);
    iconv_close(converter);
  }
  if (left[0] > 0)
    throw InputError(fmt::format(
        "{}:{}: {}. Save it as text in UTF-8.", file,
        1 + std::count(bytes.begin(), std::find_if_not(bytes.begin(), bytes.end(), is_ascii), '\n'),
        encoding == "binary" ? "this is not text, or it is UTF-16 without a byte order mark"
                             : "its encoding is not UTF-8, UTF-16 or Latin-1"));
  text.resize(text.size() - left[1]);
  return text;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

constexpr auto is_white_space = [](char letter) {
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
};

}  // namespace

void check_readable(const std::filesystem::path& file, std::uintmax_t limit) {
  std::error_code error;
  if (!std::filesystem::exists(file, error))
    throw InputError(fmt::format("{}: no such file. Check the path.", file.string()));
  if (!std::filesystem::is_regular_file(file, error))
    throw InputError(fmt::format("{}: this is not a regular file. Name a file.", file.string()));
  if (std::filesystem::file_size(file, error) > limit)
    throw InputError(fmt::format("{}: the file is over the limit of {} MB. Give a smaller one.",
                                 file.string(), limit / 1000000));
  if (!std::ifstream(file))
    throw InputError(fmt::format("{}: cannot be read. Check its permissions.", file.string()));
}

std::string read_bytes(const std::filesystem::path& file, std::uintmax_t limit) {
  check_readable(file, limit);
  std::ifstream stream(file, std::ios::binary);
  std::string bytes(std::filesystem::file_size(file), '\0');
  bytes.resize(stream.read(bytes.data(), std::ssize(bytes)).gcount());
  // Files of the system have more than their size says.
  return std::move(bytes.append(std::istreambuf_iterator<char>(stream), {}));
}

std::string decode_text(std::string bytes, const std::string& file) {
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // The end-of-file mark of DOS.
  // A mesh may have gigabytes, which need no conversion.
  std::string text = std::all_of(bytes.begin(), bytes.end(), is_ascii)
                         ? std::move(bytes)
                         : to_utf8(std::move(bytes), file);
  if (text.find('\r') == std::string::npos && !text.starts_with("\uFEFF")) return text;
  std::string lines;
  lines.reserve(text.size());
  std::size_t i = 0;
  while (text.compare(i, 3, "\xEF\xBB\xBF") == 0) i += 3;
  for (; i < text.size(); ++i) {
    if (text[i] != '\r')
      lines.push_back(text[i]);
    else if (text[i + 1] != '\n')
      lines.push_back('\n');
  }
  return lines;
}

std::string read_text(const std::filesystem::path& file, std::uintmax_t limit) {
  return decode_text(read_bytes(file, limit), file.string());
}

std::string valid_utf8(std::string_view text) {
  return conv::utf_to_utf<char>(text.begin(), text.end());
}

std::string narrowed(std::string_view text) {
  if (text.find('\xEF') == std::string::npos) return std::string(text);
  std::u32string letters = conv::utf_to_utf<char32_t>(text.begin(), text.end());
  for (char32_t& letter : letters)
    if (letter >= 0xFF01 && letter <= 0xFF5E) letter -= 0xFEE0;
  return conv::utf_to_utf<char>(letters);
}

std::string plain_typography(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](unsigned char byte) { return byte < 0x80; }))
    return std::string(text);
  static const std::vector<std::pair<std::u32string_view, std::u32string_view>> signs = {
      {U"\u00A0\u2002\u2003\u2007\u2008\u2009\u200A\u202F\u3000", U" "},
      {U"\u200B\u2060\uFEFF\u00AD", U""},
      {U"\u2010\u2011\u2012\u2013\u2014\u2212", U"-"},
      {U"\u2018\u2019", U"'"},
      {U"\u201C\u201D\u201E", U"\""},
      {U"\u00B7\u00D7\u2022\u2219\u22C5", U"*"},
      {U"\u00F7\u2044\u2215", U"/"}};
  std::u32string plain;
  for (const char32_t letter : conv::utf_to_utf<char32_t>(narrowed(text))) {
    const auto sign = std::find_if(signs.begin(), signs.end(), [&](const auto& pair) {
      return letter >= 0x80 && pair.first.find(letter) != std::u32string_view::npos;
    });
    plain += sign == signs.end() ? std::u32string_view(&letter, 1) : sign->second;
  }
  return conv::utf_to_utf<char>(plain);
}

std::string without_code_fences(std::string text) {
  for (auto at = text.find("```"); at != std::string::npos; at = text.find("```", at + 1)) {
    if (at > 0 && text[at - 1] != '\n') continue;
    for (; at < text.size() && text[at] != '\n'; ++at) text[at] = ' ';
  }
  return text;
}

std::string_view trim(std::string_view text) {
  return boost::trim_copy_if(text, is_white_space);
}

std::string lower_case(std::string_view text) {
  return boost::to_lower_copy(std::string(text), std::locale::classic());
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  boost::split(parts, text, [separator](char letter) { return letter == separator; });
  return parts;
}

std::vector<std::string_view> split_on_blanks(std::string_view text) {
  std::vector<std::string_view> parts;
  if (text = trim(text); !text.empty())
    boost::split(parts, text, is_white_space, boost::token_compress_on);
  return parts;
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

std::string join_some(std::vector<std::string> words) {
  constexpr std::size_t most = 10;
  const std::size_t count = words.size();
  words.resize(std::min(count, most));
  return join(words) + (count > most ? fmt::format(" and {} more", count - most) : "");
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 100;
  std::string shown = valid_utf8(text.substr(0, longest));
  for (char& letter : shown)
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F') letter = '?';
  return fmt::format("\"{}{}\"", shown, text.size() > longest ? "..." : "");
}

std::string printable(std::string_view text) {
  const std::string shown = in_quotes(text);
  return shown.substr(1, shown.size() - 2);
}

std::optional<double> parse_number(std::string_view text) {
  std::string digits(trim(text));
  if (digits.starts_with("\u2212")) digits.replace(0, 3, "-");
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.erase(0, 1);
  for (char& letter : digits)
    if (letter == 'D' || letter == 'd') letter = 'e';
  double number = 0;
  const char* end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, number);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(number)) return {};
  return number;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string lower = lower_case(word.substr(0, 100));
  std::string best;
  std::size_t shortest = std::string::npos;
  for (const auto& candidate : candidates) {
    const std::string other = lower_case(candidate);
    // A word that starts the other counts as one slip: wall.young for wall.young_modulus.
    const bool cut = other != lower && (other.starts_with(lower) || lower.starts_with(other));
    const std::size_t distance = cut ? 2 : edit_distance(lower, other);
    if (distance < shortest) {
      shortest = distance;
      best = candidate;
    }
  }
  return best;
}

std::uint32_t checksum(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::uint64_t stable_hash(std::string_view bytes) {
  return XXH3_64bits(bytes.data(), bytes.size());
}

}  // namespace intima
