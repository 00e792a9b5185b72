#pragma once

#include "intima/drivers/report/report_page.h"
#include "intima/drivers/report/run_report.h"

namespace intima {

/// The charts and tables of a run's report, in the order in which its problem asks for them. Each
/// is made from the table that is named, and a name that the run lacks throws std::logic_error.
class Report {
 public:
  explicit Report(const RunRecord& record) : record_(record) {}

  const RunRecord& record() const { return record_; }
  const Table& final_table(const std::string& name) const;

  // From the time series.
  /// For columns called PLACE.QUANTITY: a chart of each quantity, with a curve for each place.
  void chart_places(const std::string& series, const std::string& title);
  /// The same from a time on, and of the quantities named alone, in their order.
  void chart_places(const std::string& series, const std::string& title, double from,
                    const std::vector<std::string>& quantities);
  void chart_last_column(const std::string& series, const std::string& title);
  /// For the table "iterations": their number in each step, and the residuals of some steps.
  void chart_iterations();

  // From the final tables, against their first column.
  /// One chart of the columns whose names end so. `style` is as for make_chart().
  void chart_columns(const Table& table, const std::string& ending, const std::string& title,
                     const std::string& label, const std::string& style);
  /// A chart of each column that is not zero throughout.
  void chart_each_column(const Table& table);
  /// Turned on its side: a row for each column, and a column for each label.
  void tabulate(const Table& table, const std::string& title);
  /// As it stands, with a row for each label.
  void list(const Table& table, const std::string& title);

  /// A view that the reader can turn, of a field on triangles, in the colours of the quantities
  /// named. Those that are zero throughout are left out.
  /// `marks` are names to write at points.
  void draw_surface(const Field& field, const std::vector<Table::Column>& shown,
                    const std::vector<std::pair<std::string, Eigen::Vector3d>>& marks = {});
  /// The same for a field on lines in the plane z = 0, which its quantity "radius" makes wide.
  /// Its quantity "vessel" picks from `names`. `across` labels x, if the picture is a diagram.
  void draw_lines(const Field& field, const std::vector<Table::Column>& shown,
                  const std::vector<std::string>& names,
                  const std::vector<std::pair<std::string, Eigen::Vector3d>>& marks,
                  const Table::Column& across);

  const Json& surface() const { return surface_; }
  const Json& charts() const { return charts_; }
  const Json& tables() const { return tables_; }

 private:
  std::string label_of(const std::string& name, Dimension dimension) const {
    return axis_label({name, dimension}, record_.settings.units());
  }

  const RunRecord& record_;
  Json surface_;
  Json charts_ = Json::array();
  Json tables_ = Json::array();
};

/// A column's name in words.
std::string spoken(const std::string& name);

}  // namespace intima
