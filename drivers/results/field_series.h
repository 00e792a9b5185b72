#pragma once

#include <map>

#include "intima/core/field.h"
#include "intima/drivers/results/result_folder.h"
#include "intima/drivers/timeline.h"

namespace intima {

/// A .vtu file.
std::string field_bytes(const Field& field, double time);

/// Writes fields/NAME-STEP.vtu, in a piece for each rank, and keeps NAME.pvd up to date.
class FieldSeries {
 public:
  /// `folder` is null on all ranks but the first.
  FieldSeries(ResultFolder* folder, std::filesystem::path path, const Timeline& timeline)
      : folder_(folder), path_(std::move(path)), timeline_(timeline) {}

  /// Takes up the fields of an earlier run up to this step, and deletes the later ones.
  void resume_at(int step);
  void write(const std::vector<Field>& fields, int step);
  /// Lists every field written so far in the .pvd files.
  void write_lists();

 private:
  ResultFolder* folder_;
  std::filesystem::path path_;
  Timeline timeline_;
  std::map<std::string, std::map<int, std::string>> files_;
  std::size_t unlisted_ = 0;
};

}  // namespace intima
