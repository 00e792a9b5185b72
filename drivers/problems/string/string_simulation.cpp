#include <nlohmann/json.hpp>

#include "intima/drivers/report/report.h"
#include "intima/drivers/results/line_outcome.h"
#include "intima/quantities/recording/line_field.h"
#include "intima/structure/vibrating_string.h"

namespace intima {
namespace {

namespace dim = dimension;

class StringSimulation : public Simulation {
 public:
  StringSimulation(const Settings& settings, const Context& context)
      : timeline_(read_timeline(settings, context)),
        case_(read_string(settings, timeline_.step)),
        string_(case_, timeline_.step),
        x_(Vector::LinSpaced(201, case_.start, case_.end)),
        to_scene_(values_at(to_list(x_))),
        to_probes_(values_at(probe_positions(settings, case_.start, case_.end))) {
    settings.at_key("time.step", [&] { string_.stepper().check_step(); });
    const auto check = [&](const std::string& name, const StringSettings::Function& given,
                           double x) {
      check_resolution(
          settings, name, [&](double time) { return given(x, time); }, timeline_.step,
          timeline_.time(timeline_.steps));
    };
    check("left.value", case_.ends[0].value, case_.start);
    check("right.value", case_.ends[1].value, case_.end);
    // At a point that is no node of a low mode.
    check("string.force", case_.force, x_[77]);
    for (int i = 0; i < settings.count("probe"); ++i) names_.push_back(probe_name(settings, i));
  }

  const Timeline& timeline() const override { return timeline_; }
  void advance(int step) override { string_.advance(timeline_.time(step)); }
  void checkpoint(State& state) override { string_.stepper().checkpoint(state, "string"); }

  std::vector<Table> step_rows(int step, bool /*failed*/) const override {
    const double time = timeline_.time(step);
    Table probes{"probes", {{"time", dim::time}}, {{time}}};
    const Vector u = to_probes_ * motion().displacement;
    const Vector v = to_probes_ * motion().velocity;
    for (Index i = 0; i < u.size(); ++i) {
      probes.add_column(names_[i] + ".displacement", dim::length, u.segment(i, 1));
      probes.add_column(names_[i] + ".velocity", dim::velocity, v.segment(i, 1));
    }
    return {probes,
            {"balance",
             {{"time", dim::time}, {"energy", dim::velocity * dim::velocity * dim::length}},
             {{time, string_.stepper().energy()}}}};
  }

  std::vector<Table> final_tables() const override {
    Table table{"wall"};
    table.add_column("x", dim::length, outcome().x);
    table.add_column("displacement", dim::length, motion().displacement);
    table.add_column("velocity", dim::velocity, motion().velocity);
    return {table};
  }

  std::vector<Field> fields() const override {
    Field field = line_field("wall", string_.curve());
    for (const auto& [name, values] :
         {std::pair("displacement", &motion().displacement), {"velocity", &motion().velocity}})
      field.quantities.push_back(
          {name, on_line_field(field, Point3::UnitY() * values->transpose())});
    return {field};
  }
  Scene scene() const override { return {"displacement", "", {}, x_, 0 * x_, 0 * x_, 0}; }
  Vector frame() const override { return to_scene_ * motion().displacement; }
  Outcome outcome() const override { return line_outcome(string_.curve(), motion().displacement); }

  void describe(Json& description) const override {
    description["unknowns"] = string_.curve().size();
    if (const double limit = string_.stepper().step_limit(); std::isfinite(limit))
      description["step_limit"] = limit;
  }

  void summarise(Json& summary, int /*steps*/) const override {
    summary["fluid_solves_per_step"] = 0;
  }
  std::vector<std::string> warnings(bool /*finished*/) const override { return case_.warnings; }

 private:
  static Timeline read_timeline(const Settings& settings, const Context& context) {
    const double end = settings.number("time.end");
    // By default a wave crosses half the distance between the closest nodes in a step.
    const auto interval = settings.numbers("string.interval");
    const double spacing = std::abs(interval[1] - interval[0]) / settings.number("string.cells") /
                           std::pow(settings.number("string.degree"), 2);
    const double rate = 2 * std::sqrt(settings.number("string.a")) / std::max(spacing, 1e-60) +
                        20 * std::sqrt(settings.number("string.c"));
    const double step =
        settings.number_or("time.step", end / std::ceil(std::max(rate * end, 100.0)));
    return make_timeline(settings, step, end, 0, context.fixed_step);
  }

  const Motion& motion() const { return string_.stepper().motion(); }

  SparseMatrix values_at(std::vector<double> positions) const {
    for (double& x : positions) x -= case_.start;
    return string_.curve().interpolation(positions);
  }

  Timeline timeline_;
  StringSettings case_;
  VibratingString string_;
  Vector x_;
  SparseMatrix to_scene_;
  SparseMatrix to_probes_;
  std::vector<std::string> names_;
};

}  // namespace

Problem string_problem() {
  return {.name = "string",
          .help = "the wall alone.",
          .keys =
              [] {
                Keys keys = string_keys();
                append(keys, timeline_keys());
                append(keys, line_probe_keys());
                return keys;
              },
          .make =
              [](const Settings& settings, const Context& context) {
                return std::make_unique<StringSimulation>(settings, context);
              },
          .line_up = [](const Settings& /*settings*/) -> std::vector<Assignments> {
            return {{"string.scheme=newmark", "string.theta=0.5", "string.zeta=0.25"},
                    {"string.scheme=newmark", "string.theta=0.6", "string.zeta=auto"},
                    {"string.scheme=leap-frog"}};
          },
          .reference = {"string.scheme=newmark", "string.theta=0.5", "string.zeta=0.25"},
          .same_reference =
              [](const std::string& key) {
                return key == "string.scheme" || key == "string.theta" || key == "string.zeta";
              },
          .files = {"probes.csv", "balance.csv", "wall.csv", "wall.pvd"},
          .draw = [](Report& report) { report.chart_places("probes", "Probes"); }};
}

}  // namespace intima
