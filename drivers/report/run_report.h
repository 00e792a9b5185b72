#pragma once

#include <filesystem>
#include <span>

#include "intima/drivers/problem.h"
#include "intima/drivers/report/movie.h"

namespace intima {

struct RunRecord {
  const Settings& settings;
  const Json& summary;
  const std::filesystem::path& folder;  ///< The time series are read back from it.
  const Timeline& timeline;
  const std::vector<Table>& series;  ///< Their columns.
  const std::vector<Table>& final_tables;
  const Scene& scene;
  const Movie& movie;
  std::span<const Field> final_fields;
};

/// report.html for one run.
std::string run_report(const RunRecord& record);

/// The main figures of a summary.
Facts summary_facts(const Json& summary);

}  // namespace intima
