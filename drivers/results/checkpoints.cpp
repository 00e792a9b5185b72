#include "intima/drivers/results/checkpoints.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/results/migration.h"
#include "intima/meshes/formats/format.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

const std::string prefix = "checkpoints/step-";

std::string piece_name(int step, int rank) {
  return fmt::format("{}{:09}.rank-{}", prefix, step, rank);
}

int step_of(const std::string& name) {
  return static_cast<int>(parse_number(name.substr(prefix.size(), 9)).value_or(0));
}

/// The steps whose first piece is written, newest first.
std::vector<int> committed_steps(const ResultFolder& folder) {
  std::vector<int> steps;
  for (const auto& name : folder.names(prefix))
    if (name.ends_with(".rank-0")) steps.insert(steps.begin(), step_of(name));
  return steps;
}

double stored_number(const CheckpointPiece& piece, const std::string& name) {
  const auto found = piece.shared.find(name);
  if (found == piece.shared.end() || found->second.size() != 1 || !(found->second[0] >= 0))
    throw DamagedCheckpoint("it lacks " + name);
  return found->second[0];
}

Checkpoint load(const fs::path& path, int step) {
  const auto bytes_of = [&](int rank) {
    if (!fs::is_regular_file(path / piece_name(step, rank)))
      throw DamagedCheckpoint("a piece is missing");
    return read_bytes(path / piece_name(step, rank), UINTMAX_MAX);
  };
  CheckpointPiece first = decode_checkpoint(bytes_of(0));
  const std::vector<double> checksums = first.shared["run.checksums"];
  for (int rank = 1; rank < std::ssize(checksums); ++rank) {
    const std::string bytes = bytes_of(rank);
    if (checksum(std::string_view(bytes).substr(0, bytes.size() - 8)) != checksums[rank])
      throw DamagedCheckpoint("a piece's checksum is wrong");
    for (const auto& [name, values] : decode_checkpoint(bytes).local)
      first.local[name].insert(first.local[name].end(), values.begin(), values.end());
  }
  Checkpoint checkpoint{step, stored_number(first, "run.time_step"), first.texts};
  if (stored_number(first, "run.step") != step) throw DamagedCheckpoint("it is of another step");
  const std::string length = "run.length.";
  for (const auto& [name, values] : first.shared) {
    if (!name.starts_with(length)) continue;
    const std::string file = name.substr(length.size());
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path / file, error);
    if (error || static_cast<double>(size) < stored_number(first, name))
      throw DamagedCheckpoint(file + " has lost rows that it counts on");
    checkpoint.lengths[file] = static_cast<std::uintmax_t>(values[0]);
  }
  checkpoint.state = migrated_state(std::move(first.shared), std::move(first.local));
  return checkpoint;
}

/// Of a file, or of the meshes in a folder and in its mesh-surfaces.
std::uint32_t checksum_at(const fs::path& path) {
  if (!fs::is_directory(path)) return checksum(read_bytes(path, UINTMAX_MAX));
  std::uint32_t sum = 0;
  std::error_code absent;
  for (const fs::path& folder : {path, path / "mesh-surfaces"})
    for (const auto& entry : fs::directory_iterator(folder, absent))
      if (const fs::path ending = entry.path().extension(); ending == ".vtu" || ending == ".vtp")
        sum += checksum(read_bytes(entry.path(), UINTMAX_MAX));
  if (sum != 0) return sum;
  for (const fs::path& folder : {path, path / "mesh-surfaces"})
    for (const auto& entry : fs::directory_iterator(folder, absent))
      for (const char* ending : {".stl", ".ply", ".obj", ".mesh", ".msh"})
        if (lower_case(entry.path().extension().string()) == ending)
          sum += checksum(read_bytes(entry.path(), UINTMAX_MAX));
  if (sum != 0) return sum;
  for (const fs::path& folder : {path, path / "mesh-surfaces"})
    for (const fs::path& file : files_in(folder, endings_read()))
      sum += checksum(read_bytes(file, UINTMAX_MAX));
  return sum;
}

bool may_change(const Settings& settings, const std::string& name) {
  return name.starts_with("output.") || name.starts_with("solver.") ||
         (settings.declares(name) && settings.key(name).is_free_on_resume());
}

/// Checkpoints may hold a text with other escapes, a number in quotes, or a unit's value with other
/// round-off.
bool same_value(const std::string& stored, const std::string& value) {
  if (stored == value) return true;
  Document read;
  read.set("stored=" + stored, "the checkpoint");
  const auto number = [](std::string text) {
    std::erase(text, '"');
    return parse_number(text).value_or(NAN);
  };
  return read.value("stored").toml() == value ||
         std::abs(number(stored) - number(value)) <= 1e-14 * std::abs(number(value));
}

/// Only the side of a partner would read these, and that is not made.
bool is_unread_and_unchanged(const Settings& settings, const std::string& name,
                             const std::string& stored) {
  if (!name.starts_with("coupling.") || !settings.declares(name)) return false;
  return same_value(
      stored,
      (settings.has(name) ? settings.given(name) : settings.key(name).default_value()).toml());
}

}  // namespace

void write_checkpoint(ResultFolder* folder, const fs::path& path, const Checkpoint& checkpoint) {
  const fs::path file = path / piece_name(checkpoint.step, ranks::rank());
  Vector checksums = Vector::Zero(ranks::size());
  ranks::together([&] {
    for (int rank = 0; folder != nullptr && rank < ranks::size(); ++rank)
      folder->claim(piece_name(checkpoint.step, rank));
    if (folder != nullptr) folder->sync();
  });
  ranks::together([&] {
    if (folder != nullptr) return;
    const std::string bytes = encode_checkpoint({{}, {}, checkpoint.state.local()});
    checksums[ranks::rank()] = checksum(std::string_view(bytes).substr(0, bytes.size() - 8));
    write_atomically(file, bytes, true);
  });
  ranks::sum(checksums);
  ranks::together([&] {
    if (folder == nullptr) return;
    CheckpointPiece piece{checkpoint.keys, checkpoint.state.shared(), checkpoint.state.local()};
    piece.shared["run.step"] = {static_cast<double>(checkpoint.step)};
    piece.shared["run.time_step"] = {checkpoint.time_step};
    piece.shared["run.checksums"] = to_list(checksums);
    for (const auto& [name, length] : checkpoint.lengths)
      piece.shared["run.length." + name] = {static_cast<double>(length)};
    write_atomically(file, encode_checkpoint(piece), true);
    const std::vector<int> steps = committed_steps(*folder);
    for (const auto& name : folder->names(prefix))
      if (steps.size() > 1 && step_of(name) < steps[1]) folder->remove(name);
  });
}

std::optional<Checkpoint> read_checkpoint(const ResultFolder* folder, const fs::path& path,
                                          std::vector<std::string>& warnings) {
  std::string steps =
      folder != nullptr ? fmt::format("{}", fmt::join(committed_steps(*folder), " ")) : "";
  ranks::broadcast(steps);
  std::optional<Checkpoint> found;
  ranks::together([&] {
    for (const auto word : split_on_blanks(steps)) {
      const int step = static_cast<int>(parse_number(word).value_or(0));
      try {
        found = load(path, step);
        return;
      } catch (const DamagedCheckpoint& damage) {
        warnings.push_back(fmt::format("The checkpoint of step {} is damaged, and was skipped: {}.",
                                       step, damage.what()));
      }
    }
    if (!steps.empty())
      throw InputError(fmt::format("{}: no checkpoint is sound. {} Run again without --resume.",
                                   path.string(), join(warnings, " ")));
  });
  return found;
}

void drop_checkpoints_after(ResultFolder& folder, int step) {
  for (const auto& name : folder.names(prefix))
    if (step_of(name) > step) folder.remove(name);
}

std::map<std::string, std::string> checkpoint_keys(const Settings& settings) {
  std::map<std::string, std::string> keys;
  for (const auto& [name, value] : settings.used())
    keys[name] = settings.key(name).is_path()
                     ? fmt::format("a file with checksum {:08x}", checksum_at(value.text()))
                     : value.toml();
  return keys;
}

void adopt_choices(const Checkpoint& checkpoint, Document& document) {
  const Settings settings = validate_case(document);
  for (const std::string& choice : overriding_choices(checkpoint.keys))
    document.set(choice, from_checkpoint);
  for (const auto& [name, value] : migrated_choices(checkpoint.keys)) {
    const Value given = document.value(name);
    if (settings.declares(name) && settings.key(name).is_kept_on_resume() &&
        (given.empty() || given.is("auto")))
      document.set(fmt::format("{}={}", name, value), from_checkpoint);
  }
}

void check_same_case(const Checkpoint& checkpoint, const Settings& settings) {
  const auto keys = checkpoint_keys(settings);
  // In a steady run, time.end picks the signals' values.
  const auto is_fixed = [&](const std::string& name) {
    return !may_change(settings, name) || (name == "time.end" && checkpoint.time_step == 0);
  };
  const auto refuse = [&](const std::string& name, const std::string& now,
                          const std::string& then) {
    settings.refuse(name, fmt::format("it is {} now, and was {} at the checkpoint. Put it back, or "
                                      "run again without --resume.",
                                      now, then));
  };
  for (const auto& [name, value] : keys)
    if (is_fixed(name) && checkpoint.keys.contains(name) &&
        !same_value(checkpoint.keys.at(name), value))
      refuse(name, value, checkpoint.keys.at(name));
  // A key that the checkpoint lacks is newer than it, and must have the value that held then.
  for (const auto& [name, value] : keys)
    if (is_fixed(name) && !checkpoint.keys.contains(name) && settings.has(name) &&
        value != value_before_it_existed(settings.key(name), name))
      refuse(name, value, "absent");
  for (const auto& [name, value] : checkpoint.keys)
    if (is_fixed(name) && !keys.contains(name) && !is_unread_and_unchanged(settings, name, value))
      refuse(name, "absent", value);
}

}  // namespace intima
