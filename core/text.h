#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace intima {

/// Throws InputError if an input file is missing or over the limit.
void check_readable(const std::filesystem::path& file, std::uintmax_t limit);
/// The bytes of an input file. Throws InputError if it cannot be read or is over the limit.
std::string read_bytes(const std::filesystem::path& file, std::uintmax_t limit);

/// An input file as UTF-8 with "\n" line ends. Throws InputError unless libmagic knows its
/// encoding: UTF-8, Latin-1, or UTF-16 or UTF-32 with a byte order mark.
std::string read_text(const std::filesystem::path& file, std::uintmax_t limit);
std::string decode_text(std::string bytes, const std::string& file = "the text");
/// Without the bytes that are not UTF-8, as in a name that was cut short.
std::string valid_utf8(std::string_view text);

/// Turns the wide letters, digits and brackets of East Asian keyboards into plain ones.
std::string narrowed(std::string_view text);
/// The same, and turns a word processor's spaces, dashes, quotes and multiplication signs into
/// those of a keyboard.
std::string plain_typography(std::string_view text);
/// Empties the lines that start with ```, which come along when a file is copied from a web page.
std::string without_code_fences(std::string text);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::vector<std::string_view> split_on_blanks(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

/// Up to ten of the words, and how many more there are.
std::string join_some(std::vector<std::string> words);

/// The user's text in quotes, shortened and without control characters, for a message.
std::string in_quotes(std::string_view text);
/// The same without the quotes.
std::string printable(std::string_view text);

/// The finite number that the whole text spells, whatever the locale. Accepts 1.D-3.
std::optional<double> parse_number(std::string_view text);

/// The candidate with the smallest edit distance to the word.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

std::uint32_t checksum(std::string_view bytes);
/// XXH3, which is the same on every machine and build.
std::uint64_t stable_hash(std::string_view bytes);

}  // namespace intima
