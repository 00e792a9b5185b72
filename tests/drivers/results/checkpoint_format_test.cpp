#include "intima/drivers/results/checkpoint_format.h"

#include <random>

#include "support/files.h"

namespace intima::test {
namespace {

CheckpointPiece random_piece(std::mt19937& random) {
  CheckpointPiece piece;
  for (int i = 0; i < 4; ++i) {
    const std::string name(1 + random() % 5, static_cast<char>(random()));
    piece.texts[name] = std::string(random() % 9, static_cast<char>(random()));
    for (auto* arrays : {&piece.shared, &piece.local}) {
      (*arrays)[name].resize(random() % 4);
      for (double& value : (*arrays)[name]) value = std::cauchy_distribution<double>()(random);
    }
  }
  return piece;
}

TEST(CheckpointFormat, ReadsBackExactlyAndNoticesAnyCutOrFlippedBit) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 10; ++trial) {
    const CheckpointPiece piece = random_piece(random);
    const std::string bytes = encode_checkpoint(piece);
    const CheckpointPiece back = decode_checkpoint(bytes);
    EXPECT_EQ(std::tie(back.texts, back.shared, back.local),
              std::tie(piece.texts, piece.shared, piece.local));
    for (std::size_t at = 0; at < bytes.size(); ++at) {
      std::string damaged = bytes;
      damaged[at] = static_cast<char>(damaged[at] ^ (1 << random() % 8));
      EXPECT_THROW(decode_checkpoint(damaged), DamagedCheckpoint) << at;
      EXPECT_THROW(decode_checkpoint(bytes.substr(0, at)), DamagedCheckpoint) << at;
    }
  }
}

}  // namespace
}  // namespace intima::test
