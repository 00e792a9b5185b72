#pragma once

#include <map>
#include <string>
#include <string_view>

#include "intima/core/state.h"

namespace intima {

/// What one rank's checkpoint file holds. The first rank's alone has texts and shared arrays.
struct CheckpointPiece {
  std::map<std::string, std::string> texts;
  State::Arrays shared;
  State::Arrays local;
};

/// Format 1, all little-endian: the 8 bytes "INTIMACP"; the version; the texts, the shared arrays
/// and the local arrays, each as a count and then its named items; the CRC-32 of all before it.
/// Every whole number takes 8 bytes. A name, a text or an array of doubles starts with its length.
std::string encode_checkpoint(const CheckpointPiece& piece);

/// Throws DamagedCheckpoint, or InputError for a sound file of a newer format.
CheckpointPiece decode_checkpoint(std::string_view bytes);

class DamagedCheckpoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace intima
