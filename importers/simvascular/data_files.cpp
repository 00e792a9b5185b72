#include "intima/importers/simvascular/data_files.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "intima/core/error.h"
#include "intima/core/signals/fourier_file.h"
#include "intima/core/signals/waveform.h"
#include "intima/core/text.h"
#include "intima/core/word_reader.h"
#include "intima/importers/deck.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/maps/velocity_file.h"

namespace intima {
namespace {

using std::numbers::pi;

/// Exact for straight lines between the rows.
FourierSeries series_through(const std::vector<std::array<double, 2>>& rows, int modes) {
  const auto [start, first] = rows.front();
  FourierSeries series{std::vector<std::complex<double>>(modes), rows.back()[0] - start};
  series.slope = (rows.back()[1] - first) / series.period;
  series.coefficients[0] = -series.slope * series.period / 2;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double from = rows[i - 1][0] - start;
    const double to = rows[i][0] - start;
    series.coefficients[0] += (rows[i][1] + rows[i - 1][1]) / 2 * (to - from) / series.period;
    const double slope = (rows[i][1] - rows[i - 1][1]) / (to - from) - series.slope;
    for (int k = 1; k < modes; ++k) {
      const double omega = 2 * pi * k / series.period;
      series.coefficients[k] += 2 * slope / (series.period * omega * omega) *
                                (std::polar(1.0, -omega * to) - std::polar(1.0, -omega * from));
    }
  }
  return series;
}

/// The series' period begins at the time `start`.
void add_series(const FourierSeries& series, double start, CaseText::Entries& entries) {
  const int modes = static_cast<int>(series.coefficients.size());
  double size = 0;
  for (const std::complex<double> coefficient : series.coefficients) size += std::abs(coefficient);
  // With a slope it jumps at each period's end, which only samples can show.
  if (std::abs(series.slope * series.period) > 1e-6 * size) {
    const int count = std::clamp(16 * modes, 256, 4096);
    std::vector<std::array<double, 2>> rows;
    for (int i = 0; i <= count; ++i) {
      const double time = series.period * i / count;
      const double turns =
          std::floor((std::min(i, count - 1) * series.period / count - start) / series.period);
      rows.push_back({time, series.value(time - start - turns * series.period)});
    }
    return add_course(rows, entries);
  }
  Value::List rows = {Value::List{0, series.coefficients[0].real(), 0}};
  for (int k = 1; k < modes; ++k) {
    const std::complex<double> mode =
        series.coefficients[k] * std::polar(1.0, pi / 2 - 2 * pi * k * start / series.period);
    if (std::abs(mode) > 1e-12 * size)
      rows.emplace_back(Value::List{k, std::abs(mode), std::arg(mode)});
  }
  if (rows.size() == 1)
    entries.emplace_back("value", series.coefficients[0].real());
  else
    entries.insert(entries.end(), {{"fourier", rows}, {"period", series.period}});
}

}  // namespace

void add_temporal_values(const std::filesystem::path& file, bool is_ramp,
                         CaseText::Entries& entries) {
  const std::string text = read_data(file);
  WordReader reader(text, file.string());
  const int count =
      reader.whole(2, 100000, "a count of rows from 2 to 100000, as line 1 must give");
  const int modes = reader.whole(1, 2000, "a count of Fourier modes from 1 to 2000");
  const std::vector<std::array<double, 2>> rows = read_course(reader, count);
  if (!reader.ahead().empty()) reader.refuse("more rows follow than line 1 counts. Correct it.");
  if (!is_ramp) return add_series(series_through(rows, modes), rows[0][0], entries);
  add_course({rows.front(), rows.back()}, entries);
  if (entries.back().first != "value") entries.back() = {"periodic", false};
}

void add_fourier_coefficients(const std::filesystem::path& file, CaseText::Entries& entries) {
  const std::string text = read_data(file);
  const std::optional<FourierSeries> series = parse_fourier_file(text, file.string());
  WordReader reader(text, file.string());
  if (!series)
    reader.refuse("give the start, the period, the first value, the slope, and the counted modes.");
  add_series(*series, reader.number("a time"), entries);
}

std::string nodal_velocities(const std::filesystem::path& file, const std::filesystem::path& mesh) {
  const std::string text = read_text(file, 100 * largest_deck);
  WordReader reader(text, file.string());
  reader.whole(3, 3, "3, the count of a velocity's components");
  std::vector<double> times(reader.whole(1, 10000, "a count of times up to 10000"));
  const int count =
      reader.whole(3, static_cast<double>(text.size()) / 6 / static_cast<double>(times.size()),
                   "a count of nodes that fits this file");
  for (double before = -INFINITY; double& time : times)
    if (time = reader.number("a time"); time <= std::exchange(before, time))
      reader.refuse("the times must rise. Correct them.");
  const Points all = read_cells(mesh).points;
  Points points(3, count);
  std::vector<Points> frames(times.size(), points);
  for (int i = 0; i < count; ++i) {
    points.col(i) =
        all.col(reader.whole(1, static_cast<double>(all.cols()), "a node of the mesh") - 1);
    for (Points& frame : frames)
      for (double& component : frame.col(i)) component = reader.number("a velocity");
  }
  return velocity_bytes(points, frames, times);
}

std::vector<StoredWindkessel> parse_rcrt(const std::string& text, const std::string& file) {
  WordReader reader(text, file);
  reader.whole(0, 1e6, "a count of rows");
  std::vector<StoredWindkessel> outlets;
  while (!reader.ahead().empty()) {
    StoredWindkessel& outlet = outlets.emplace_back();
    const int rows = reader.whole(1, 1e6, "a count of rows");
    if (!parse_number(WordReader(reader).word())) outlet.name = reader.word();
    for (double& value : outlet.values) value = reader.number("a resistance or a compliance");
    outlet.distal = read_course(reader, rows);
  }
  return outlets;
}

}  // namespace intima
