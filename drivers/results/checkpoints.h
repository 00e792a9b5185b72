#pragma once

#include <optional>

#include "intima/core/settings/settings.h"
#include "intima/drivers/results/checkpoint_format.h"
#include "intima/drivers/results/result_folder.h"

namespace intima {

/// The whole state of a run after a step.
struct Checkpoint {
  int step = 0;
  double time_step = 0;
  /// The keys in use, as TOML; for a file, the checksum of its contents.
  std::map<std::string, std::string> keys;
  /// The length of each time series.
  std::map<std::string, std::uintmax_t> lengths;
  State state;
};

// Every rank calls these; `folder` is null on all but the first.

/// Writes a file for each rank, the first rank's last. Then deletes all but the newest two.
void write_checkpoint(ResultFolder* folder, const std::filesystem::path& path,
                      const Checkpoint& checkpoint);

/// The newest checkpoint that is sound, or nothing if there are none. Each one skipped adds a
/// warning. Throws InputError if all are damaged.
std::optional<Checkpoint> read_checkpoint(const ResultFolder* folder,
                                          const std::filesystem::path& path,
                                          std::vector<std::string>& warnings);

/// Deletes the checkpoints of later steps.
void drop_checkpoints_after(ResultFolder& folder, int step);

std::map<std::string, std::string> checkpoint_keys(const Settings& settings);
/// The origin of the keys that adopt_choices() sets.
constexpr const char* from_checkpoint = "the checkpoint";
/// Fills in the choices that the run began with, where the case leaves them open.
void adopt_choices(const Checkpoint& checkpoint, Document& document);
/// Throws InputError, naming the key, if the case differs in more than a resumed run may.
void check_same_case(const Checkpoint& checkpoint, const Settings& settings);

}  // namespace intima
