#include "intima/drivers/results/checkpoint_format.h"

#include <bit>
#include <cstring>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

constexpr std::string_view magic = "INTIMACP";
constexpr std::uint64_t version = 1;

void put(std::string& bytes, std::uint64_t number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

template <typename Sequence>
void put_sequence(std::string& bytes, const Sequence& items) {
  put(bytes, items.size());
  if (!items.empty())
    bytes.append(reinterpret_cast<const char*>(items.data()), items.size() * sizeof items[0]);
}

template <typename Sequence>
void put_named(std::string& bytes, const std::map<std::string, Sequence>& named) {
  put(bytes, named.size());
  for (const auto& [name, items] : named) {
    put_sequence(bytes, name);
    put_sequence(bytes, items);
  }
}

std::uint64_t take(std::string_view& bytes) {
  std::uint64_t number = 0;
  if (bytes.size() < sizeof number) throw DamagedCheckpoint("it ends early");
  std::memcpy(&number, bytes.data(), sizeof number);
  bytes.remove_prefix(sizeof number);
  return number;
}

template <typename Sequence>
Sequence take_sequence(std::string_view& bytes) {
  constexpr std::size_t width = sizeof(typename Sequence::value_type);
  const std::uint64_t count = take(bytes);
  if (count > bytes.size() / width) throw DamagedCheckpoint("it ends early");
  Sequence items(count, 0);
  if (count > 0) std::memcpy(items.data(), bytes.data(), count * width);
  bytes.remove_prefix(count * width);
  return items;
}

template <typename Sequence>
void take_named(std::string_view& bytes, std::map<std::string, Sequence>& named) {
  for (std::uint64_t count = take(bytes); count > 0; --count) {
    const auto name = take_sequence<std::string>(bytes);
    named[name] = take_sequence<Sequence>(bytes);
  }
}

}  // namespace

std::string encode_checkpoint(const CheckpointPiece& piece) {
  std::string bytes(magic);
  put(bytes, version);
  put_named(bytes, piece.texts);
  put_named(bytes, piece.shared);
  put_named(bytes, piece.local);
  put(bytes, checksum(bytes));
  return bytes;
}

CheckpointPiece decode_checkpoint(std::string_view bytes) {
  if (!bytes.starts_with(magic) || bytes.size() < 24)
    throw DamagedCheckpoint("it is not a checkpoint");
  std::string_view ending = bytes.substr(bytes.size() - 8);
  bytes.remove_suffix(8);
  if (take(ending) != checksum(bytes)) throw DamagedCheckpoint("its checksum is wrong");
  bytes.remove_prefix(magic.size());
  if (const std::uint64_t found = take(bytes); found != version)
    throw InputError("the checkpoint has format " + std::to_string(found) +
                     ", which this Intima does not read. Resume with a newer one.");
  CheckpointPiece piece;
  take_named(bytes, piece.texts);
  take_named(bytes, piece.shared);
  take_named(bytes, piece.local);
  return piece;
}

}  // namespace intima
