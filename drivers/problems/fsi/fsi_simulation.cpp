#include "intima/drivers/problems/fsi/fsi_simulation.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/fsi/motion_scene.h"
#include "intima/quantities/observers/point_probes.h"
#include "intima/quantities/observers/region_states.h"
#include "intima/quantities/recording/field_quantities.h"
#include "intima/quantities/recording/traces.h"

namespace intima {
namespace {

template <int dim>
class FsiSimulation : public Simulation {
 public:
  FsiSimulation(const Settings& settings, const RegionFile& file, const Context& context)
      : model_(settings, {settings, file, context.fixed_step}, context),
        steps_(*model_.steps),
        probes_(model_.flow.get(), model_.body.get()),
        units_(settings.units()) {
    for (int i = 0; i < settings.count("probe"); ++i) add_probe(settings, i);
    row_ = measure(0);
  }

  const Timeline& timeline() const override {
    return steps_.own_timeline() != nullptr ? *steps_.own_timeline() : model_.description.timeline;
  }

  void open() override {
    steps_.open();
    traces_.add(row_.rows[0]);
  }

  void advance(int step) override {
    steps_.advance(step);
    row_ = measure(timeline().time(step));
    if (!timeline().steady()) traces_.add(row_.rows[0]);
    if (model_.body)
      largest_displacement_ =
          std::max(timeline().steady() ? 0 : largest_displacement_, largest(*model_.body));
    steps_.conclude(step, settled());
  }

  bool settled() const override { return steps_.is_over(false); }

  void checkpoint(State& state) override {
    model_.checkpoint(state);
    traces_.checkpoint(state);
    state.keep("largest_displacement", largest_displacement_);
    const double own = checksum(added_means(0).csv_header());
    double stored = own;
    state.keep("added_quantities", stored);
    if (stored != own)
      throw InputError(
          "the stored run measures other quantities than this program does. Resume it with the "
          "program that began it, or run again without --resume.");
    if (state.restoring()) row_ = measure(0);
  }

  /// Of a steady run, only the last stage has a row of probes.
  std::vector<Table> step_rows(int step, bool failed) const override {
    std::vector<Table> tables = {row_};
    if (Table means = added_means(timeline().time(step)); means.columns.size() > 1)
      tables.push_back(std::move(means));
    if (failed || (timeline().steady() && step < timeline().steps))
      for (Table& table : tables) table.rows.clear();
    if (auto iterations = steps_.iterations(step, timeline().time(step)))
      tables.push_back(std::move(*iterations));
    return tables;
  }

  std::vector<Table> final_tables() const override {
    if (timeline().steady()) return {};
    Table table{"oscillations",
                {{"mean"}, {"amplitude"}, {"frequency", dimension::frequency}, {"change"}}};
    table.label_heading = "quantity";
    for (const auto& [mean, amplitude, frequency, change] : traces_.oscillations()) {
      table.rows.push_back({mean, amplitude, frequency, change});
      table.labels.push_back(row_.columns[table.rows.size()].name);
    }
    return {table};
  }

  std::vector<Field> fields() const override {
    std::vector<Field> fields;
    const auto add = [&]<typename Measured>(const Measured& state) {
      fields.push_back(with_quantities(state.cells, quantities<Measured>(), state));
    };
    if (model_.flow) add(state_of(*model_.flow));
    if (model_.body) add(state_of(*model_.body));
    return fields;
  }

  std::map<std::string, std::string> take_first_files() override {
    std::map<std::string, std::string> files;
    steps_.add_files(files);
    return files;
  }

  int snapshots() const override { return dim == 2 ? 50 : 20; }
  Scene scene() const override { return view().scene(); }
  Vector frame() const override { return view().frame(); }

  int period_steps() const override {
    return timeline().steady() ? 0 : static_cast<int>(traces_.period() / timeline().step);
  }

  /// The probes of the first kind that the case has, or else the state of the scene.
  Outcome outcome() const override {
    const auto ranked = [](const Table::Column& column) {
      return column.dimension == dimension::length     ? 0
             : column.dimension == dimension::velocity ? 1
                                                       : 2;
    };
    if (row_.columns.size() == 1) {
      const Vector values = frame().tail(view().scene().shape.points.cols());
      return {{"point"},
              view().scene().moving.back(),
              Vector::LinSpaced(values.size(), 0, 1),
              values,
              Vector::Ones(values.size())};
    }
    const Table::Column& kind =
        *std::ranges::min_element(row_.columns.begin() + 1, row_.columns.end(), {}, ranked);
    const Matrix all =
        timeline().steady() ? Matrix(to_vector(row_.rows[0])) : Matrix(traces_.values());
    const double span = timeline().steady() ? 1 : 1.001 * all.row(0).maxCoeff();
    std::vector<double> x;
    std::vector<double> y;
    for (Index i = 1, count = 0; i < all.rows(); ++i) {
      if (row_.columns[i].dimension != kind.dimension || !all.row(i).allFinite()) continue;
      for (Index k = 0; k < all.cols(); ++k) {
        x.push_back(all(0, k) + static_cast<double>(count) * span);
        y.push_back(all(i, k));
      }
      ++count;
    }
    return {{"time, trace after trace", dimension::time},
            {"probes", kind.dimension},
            to_vector(x),
            to_vector(y),
            Vector::Ones(std::ssize(x))};
  }

  void describe(Json& description) const override {
    double unknowns = 0;
    const auto add = [&](const char* side, const auto& participant, const Mesh<dim>& mesh) {
      Json& part = description[side];
      part = {{"regions", mesh.regions},
              {"cells", mesh.cells.cols()},
              {"curved", !mesh.bulges.empty()},
              {"unknowns", std::lround(participant.newton().system().size())}};
      if (model_.description.coupled)
        part["interface_nodes"] = participant.interface_layout().faces()->size();
      unknowns += participant.newton().system().size();
    };
    if (model_.flow) add("fluid", *model_.flow, *model_.description.regions.fluid);
    if (model_.body) add("solid", *model_.body, *model_.description.regions.solid);
    description["dimension"] = dim;
    description["unknowns"] = std::lround(unknowns);
    steps_.describe(description);
  }

  void summarise(Json& summary, int steps) const override {
    if (steps_.fluid_solves() > 0)
      summary["fluid_solves_per_step"] =
          steps_.fluid_solves() / (timeline().steady() ? 1 : std::max(steps, 1));
    double iterations = 0;
    const auto add_work = [&](const char* side, const Newton& newton) {
      summary["work"][side] = {{"iterations", newton.counts().iterations},
                               {"factorisations", newton.counts().factorisations}};
      iterations += newton.counts().iterations;
    };
    if (model_.flow) add_work("fluid", model_.flow->newton());
    if (model_.body) add_work("solid", model_.body->newton());
    if (timeline().steady()) summary["newton_iterations"] = iterations;
    if (model_.flow && model_.flow->follows_wall())
      add_work("mesh", model_.flow->deformation().newton());
    if (timeline().steady() && model_.flow)
      summary["reynolds_share"] = model_.flow->reynolds_share();
    if (timeline().steady() && model_.body) summary["load_share"] = model_.body->load_share();
    if (model_.body) summary["largest_displacement"] = largest_displacement_;
    for (std::size_t i = 1; i < row_.columns.size(); ++i) {
      const Table::Column& column = row_.columns[i];
      summary["probes"][column.name] = row_.rows[0][i];
      summary["probe_units"][column.name] = unit_name(column.dimension, units_);
    }
    for (std::size_t i = 1; const auto& one : traces_.oscillations())
      summary["oscillations"][row_.columns[i++].name] = {{"mean", one.mean},
                                                         {"amplitude", one.amplitude},
                                                         {"frequency", one.frequency},
                                                         {"change", one.change}};
    steps_.summarise(summary);
    steps_.describe(summary);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = steps_.warnings();
    for (Index i = 1; i < traces_.values().rows(); ++i)
      if (row_.columns[i].name.ends_with(".pressure") && !traces_.values().row(i).allFinite())
        warnings.push_back(fmt::format(
            "A solid has passed over a probe, so {} and its velocity have no value at some times.",
            printable(row_.columns[i].name)));
    if (finished && timeline().steady() && model_.body && !model_.body->is_stable())
      warnings.emplace_back(
          "The solid's balance is unstable: it would buckle out of this shape. Lower the load, or "
          "run through time with a slight disturbance.");
    return warnings;
  }

 private:
  void add_probe(const Settings& settings, int index) {
    const std::string key = fmt::format("probe[{}].position", index);
    const Vector point = to_vector(settings.numbers(key));
    if (point.size() < dim || !point.tail(point.size() - dim).isZero(0))
      settings.refuse(key, fmt::format("the mesh has {0} dimensions. Give {0} coordinates.", dim));
    if (probes_.add(probe_name(settings, index), point.head<dim>())) return;
    const std::string place = place_text(point.head(dim));
    if (!settings.has("coupling.participant"))
      settings.refuse(key, fmt::format("{} is in no fluid, and in no solid that moves. Give a "
                                       "point of the mesh at rest, in the case's units.",
                                       place));
    settings.warn(key,
                  fmt::format("{} is not on Intima's side, so this probe has no columns.", place));
  }

  Table measure(double time) const {
    Table row{"probes", {{"time", dimension::time}}, {{time}}};
    probes_.add_columns(row);
    for (Index k = 0; const std::string& name : model_.description.force_names) {
      const Dimension unit =
          dim == 3 || model_.flow->space().axisymmetric ? dimension::force : dimension::tension;
      for (int d = 0; d < dim; ++d)
        row.add_column(name + ".force_" + "xyz"[d], unit,
                       model_.flow->forces().col(k).segment(d, 1));
      ++k;
    }
    return row;
  }

  Table added_means(double time) const {
    Table row{"means", {{"time", dimension::time}}, {{time}}};
    const auto add = [&]<typename Measured>(const char* side,
                                            const std::vector<Quantity<Measured>>& list,
                                            const auto& participant) {
      if (!participant || std::ranges::none_of(list, &Quantity<Measured>::is_added)) return;
      const Measured state = state_of(*participant);
      for (const Quantity<Measured>& quantity : list) {
        const Vector values =
            quantity.is_added() && quantity.measure ? quantity.measure(state) : Vector();
        if (values.size() > 0)
          row.add_column(side + quantity.name, quantity.dimension,
                         Vector::Constant(1, ranks::sum(values.dot(state.volumes)) /
                                                 ranks::sum(state.volumes.sum())));
      }
    };
    add("fluid.", quantities<FluidState>(), model_.flow);
    add("solid.", quantities<SolidState>(), model_.body);
    return row;
  }

  static double largest(const Body<dim>& body) {
    const Space<dim>& space = body.space();
    return std::sqrt(
        ranks::max(Matrix::Map(body.motion().displacement.data(), space.nodes.size(), dim)
                       .rowwise()
                       .squaredNorm()
                       .maxCoeff()));
  }

  const MotionScene<dim>& view() const {
    if (!view_) view_ = std::make_unique<MotionScene<dim>>(model_);
    return *view_;
  }

  FsiModel<dim> model_;
  Steps& steps_;
  PointProbes<dim> probes_;
  UnitSystem units_;
  Table row_;  ///< Of the latest step.
  Traces traces_;
  double largest_displacement_ = 0;
  mutable std::unique_ptr<MotionScene<dim>> view_;
};

}  // namespace

std::unique_ptr<Simulation> make_fsi_simulation(const Settings& settings, const Context& context) {
  const RegionFile file(settings);
  if (file.dimension() == 2) return std::make_unique<FsiSimulation<2>>(settings, file, context);
  return std::make_unique<FsiSimulation<3>>(settings, file, context);
}

}  // namespace intima
