#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace intima {

/// The bytes of an input file. Throws InputError if it cannot be read or is over the limit.
std::string read_bytes(const std::filesystem::path& file, std::uintmax_t limit);

/// An input file as UTF-8 with "\n" line ends. Reads UTF-8, UTF-16, UTF-32 and Latin-1.
std::string read_text(const std::filesystem::path& file, std::uintmax_t limit);
std::string decode_text(std::string bytes);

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

}  // namespace intima
