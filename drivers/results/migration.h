#pragma once

#include <map>
#include <string>

#include "intima/core/settings/key.h"
#include "intima/core/state.h"

namespace intima {

// All that is known of earlier releases' checkpoints. No other code asks which release stored one.

/// Adds the arrays that a checkpoint of format 1 may lack.
State migrated_state(State::Arrays shared, State::Arrays local);

/// Adds the choices that a run made before there was a key for them. Values are TOML.
std::map<std::string, std::string> migrated_choices(std::map<std::string, std::string> keys);
/// What held in a release that did not have the key.
std::string value_before_it_existed(const Key& key, const std::string& name);

/// Assignments for the keys that had no effect when a run was stored, and would have one now.
std::vector<std::string> overriding_choices(const std::map<std::string, std::string>& keys);

}  // namespace intima
