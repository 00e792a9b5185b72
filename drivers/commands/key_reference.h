#pragma once

#include <string>

namespace intima {

/// The keys of a section, of a problem, or one key; all for an empty topic. Throws InputError for
/// an unknown topic.
std::string key_reference(const std::string& topic);

/// docs/reference/keys.md.
std::string key_reference_markdown();

}  // namespace intima
