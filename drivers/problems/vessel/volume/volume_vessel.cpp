#include "intima/drivers/problems/vessel/volume/volume_vessel.h"

#include <nlohmann/json.hpp>

#include <numbers>

#include "intima/drivers/problem.h"
#include "intima/drivers/problems/vessel/sides/participants.h"
#include "intima/drivers/problems/vessel/volume/picard_batches.h"
#include "intima/drivers/problems/vessel/volume/volume_case.h"
#include "intima/fluid/any_shape/quadratic_vessel.h"
#include "intima/quantities/observers/volume_observer.h"

namespace intima {
namespace {

double slant_in_degrees(const VolumeBoundary& boundary, std::size_t cap) {
  return std::asin(boundary.axis(cap).cross(boundary.caps[cap].normal()).norm()) * 180 /
         std::numbers::pi;
}

/// The wall's displacement, or a rigid wall's shear stress, as means over bands across the vessel.
/// They are by x in a built-in shape, and else by the distance from the first inlet.
Outcome wall_outcome(const VolumeCase& description, const WallState& state, bool along_x) {
  constexpr Index bands = 100;
  const Surface& wall = description.boundary.wall;
  const bool rigid = description.model.wall.rigid;
  const Vector x =
      along_x
          ? Vector(wall.points.row(0))
          : Vector(
                (wall.points.colwise() - description.boundary.caps[0].centre()).colwise().norm());
  const double from = x.minCoeff();
  const double width = (x.maxCoeff() - from) / (bands - 1);
  Points sums = Points::Zero(3, bands);
  for (Index node = 0; node < x.size(); ++node)
    sums.col(std::lround((x[node] - from) / width)) +=
        wall.areas[node] *
        Point3(1, x[node], (rigid ? state.shear_stress : state.displacement)[node]);
  std::vector<Index> filled;
  for (Index band = 0; band < bands; ++band)
    if (sums(0, band) > 0) filled.push_back(band);
  const Vector areas = sums(0, filled);
  return {{along_x ? "x" : "distance from the inlet", dimension::length},
          rigid ? Table::Column{"wall shear stress", dimension::pressure}
                : Table::Column{"wall displacement", dimension::length},
          Vector(sums(1, filled)).cwiseQuotient(areas),
          Vector(sums(2, filled)).cwiseQuotient(areas),
          areas};
}

/// Gives the outlets that have a target their first parameters.
Tuning begin_tuning(const Settings& settings, VolumeCase& vessel) {
  VolumeBoundary& boundary = vessel.boundary;
  Tuning::Vessel tuned = vessel.for_tuning();
  tuned.inlets = boundary.inlets;
  tuned.outlets = boundary.outlets;
  for (std::size_t cap = 0; cap < boundary.caps.size(); ++cap) {
    const bool inlet = cap < boundary.inlets.size();
    tuned.areas.push_back(inlet ? boundary.caps[cap].area() : boundary.section_area(cap));
    if (!inlet)
      tuned.wave_speeds.push_back(vessel.wave_speed(section_of_cap(boundary.caps[cap], false)));
  }
  Tuning tuning(settings, std::move(tuned));
  boundary.outlets = tuning.outlets();
  return tuning;
}

class VolumeVessel : public Model, public DrivenEnds {
 public:
  /// With `disturbed`, as for an AnalysisPlan.
  VolumeVessel(const Settings& settings, const Context& context, bool disturbed = false)
      : case_(settings, context.fixed_step, context.resumed, context.stem),
        built_in_(!settings.has("geometry.file")) {
    tuning = begin_tuning(settings, case_);
    if (disturbed) silence();
    const VolumeBoundary& boundary = case_.boundary;
    const double step = case_.timeline.step;
    if (case_.has_fluid() && case_.quadratic_mesh) {
      auto own = std::make_unique<QuadraticVessel>(*case_.quadratic_mesh, boundary,
                                                   case_.flow.fluid, step);
      check_size(settings, "fluid.degree", own->unknowns(),
                 own->flow().newton().bytes_per_unknown());
      fluid_ = std::move(own);
      case_.quadratic_mesh.reset();
    } else if (case_.has_fluid())
      fluid_ = std::make_unique<VolumeFluid>(case_.part, boundary, case_.flow, step);
    // A steady wall takes no step, so any length serves.
    if (case_.has_wall() || case_.periodic_start || tuning.active())
      wall_ = std::make_unique<Membrane>(case_.membrane, boundary.wall,
                                         case_.model.steady() ? 1 : step);
    if (tuning.active()) tune_on_theory();
    // A run that is resumed takes its state from the checkpoint.
    if (case_.periodic_start && context.fixed_step == 0)
      start_or_refuse(settings, [&] { start_periodic(); });
    if (disturbed) disturb(*wall_, case_);
    const Motion start = case_.periodic_start ? interface_motion(*wall_) : Motion();
    if (!case_.has_wall()) wall_.reset();  // It has only served the estimates.

    const auto complete = [fluid = fluid_.get()](precice::Vessel& vessel) {
      vessel.first_load = fluid->wall_load();
      vessel.displace = [fluid](const Vector& shape) { fluid->start_wall(shape, shape); };
    };
    const Participants::Vessel vessel{fluid_.get(),
                                      wall_.get(),
                                      [&] {
                                        return SolverSetup(settings, step, boundary.wall,
                                                           boundary.inlets, boundary.outlets);
                                      },
                                      complete,
                                      case_.membrane.newmark,
                                      start};
    if (case_.model.steady()) {
      participants_.take(vessel);
      steps = make_picard_batches(*fluid_, case_.model.wall.rigid ? nullptr : wall_.get(),
                                  case_.timeline.steps, context.should_stop);
    } else {
      steps = participants_.couple(settings, context, case_, vessel);
    }
    observe();
  }

  const VesselPlan& plan() const override { return case_; }
  Coupler* coupler() const { return participants_.coupler(); }
  void retune(const Tuning::Correction& correction) override { fluid_->retune(correction.outlets); }
  void checkpoint(State& state) override { participants_.checkpoint(state); }
  void hold_ends(const Vector& given) override { fluid_->hold_ends(given); }
  Vector answer_at_ends() override { return fluid_->answer_at_ends(); }

  void describe(Json& description) const override {
    const VolumeBoundary& boundary = case_.boundary;
    const bool counts_wall = !case_.model.wall.rigid && (wall_ || !fluid_);
    description["unknowns"] = (fluid_ ? std::lround(fluid_->unknowns()) : 0) +
                              (counts_wall ? 3 * boundary.wall.size() : 0);
    description["wall_nodes"] = boundary.wall.size();
    description["wall_faces"] = case_.wall_names;
    description["estimated_memory_gb"] = std::ceil(case_.bytes / 1e7) / 100;
    describe_parts(description);
    if (!fluid_) return;
    description["linear_solver"] = case_.flow.fluid.degree == 2 ? "direct" : "krylov";
    for (std::size_t cap = 0, inlets = boundary.inlets.size(); cap < boundary.caps.size(); ++cap) {
      Json& face = description["faces"][case_.cap_name(cap)];
      face = {{"role", cap < inlets ? "inlet" : "outlet"},
              {"area", boundary.caps[cap].area()},
              {"slant", std::round(10 * slant_in_degrees(boundary, cap)) / 10},
              {"centre", point_text(boundary.caps[cap].centre())}};
      describe_signal(
          cap < inlets ? boundary.inlets[cap].signal : boundary.outlets[cap - inlets].signal,
          case_.model.steady(), face);
    }
  }

  void summarise(Json& summary, int step_count) const override {
    describe_parts(summary);
    if (!fluid_) return;
    if (case_.flow.fluid.degree == 2 && summary.erase("picard_iterations") > 0)
      summary["newton_iterations"] = fluid_->krylov_iterations();
    summary["linear_solves_per_step"] = fluid_->solves() / std::max(step_count, 1);
    if (steps->own_timeline() == nullptr)
      summary["fluid_solves_per_step"] = summary["linear_solves_per_step"];
    if (fluid_->solves() > 0)
      summary["krylov_iterations_per_solve"] = fluid_->krylov_iterations() / fluid_->solves();
  }

  Outcome outcome(const Recorder& /*recorder*/) const override {
    return wall_outcome(case_, observer->wall, built_in_);
  }

  std::map<std::string, std::string> take_first_files() override {
    if (case_.kept.bytes.empty()) return {};
    return {{"mesh.vtu", std::exchange(case_.kept.bytes, {})}};
  }

  int snapshots() const override { return 20; }

 private:
  void silence() {
    case_.flow.fluid.reference_pressure = 0;
    case_.flow.fluid.convection = FluidSettings::Convection::none;
    silence_ends(case_.boundary.inlets, case_.boundary.outlets);
    case_.periodic_start = false;
    tuning = {};
  }

  void describe_parts(Json& json) const {
    json["cells"] = case_.cells;
    if (!case_.kept.file.empty()) json["mesh_reused"] = case_.kept.reused;
    participants_.describe(json);
  }

  /// The wall's displacement per pressure, from a pressure that is small enough for any law to be
  /// linear.
  Vector inflation() const {
    const double pressure = 1e-4 * case_.model.hoop(0) * case_.model.radius(0);
    if (case_.model.wall.rigid) return 0 * wall_->unit_load();
    return wall_->static_displacement(pressure * wall_->unit_load()) / pressure;
  }

  void tune_on_theory() {
    Star star = case_.star(wall_->unit_load().dot(inflation()));
    tuning.tune_on([&](const std::vector<OutletSettings>& outlets) {
      star.outlets = outlets;
      return PeriodicStar(star, case_.model.fluid.inlet.signal).ends;
    });
    case_.boundary.outlets = tuning.outlets();
    if (fluid_) retune(tuning.parameters());
  }

  void start_periodic() {
    const Signal& lead = case_.model.fluid.inlet.signal;
    const Vector shape = inflation();
    const PeriodicStar theory(case_.star(wall_->unit_load().dot(shape)), lead);
    const LinearMap response = wall_->is_linear() ? LinearMap() : wall_->static_response();
    start_wall(
        *wall_,
        [&](double time) -> Vector {
          const double pressure = theory.middle(0, time) - case_.flow.fluid.reference_pressure;
          return response ? response(pressure * wall_->unit_load()) : pressure * shape;
        },
        case_.timeline.step);
    if (!fluid_) return;

    const Motion motion = interface_motion(*wall_);
    fluid_->start_wall(motion.displacement, motion.displacement);
    for (Index cap = 0; cap < std::ssize(case_.boundary.caps); ++cap)
      fluid_->start_cap(
          cap,
          [&](double time) {
            return (cap < case_.inlet_count ? -1 : 1) * theory.ends.flows(cap, time);
          },
          lead.period, [&](double time) { return theory.ends.pressures(cap, time); });
    if (case_.has_port()) fluid_->start_from_caps();
    fluid_->start_wall(motion.displacement,
                       motion.displacement - case_.timeline.step * motion.velocity);
  }

  void observe() {
    SectionState sections = case_.sections();
    if (case_.knows_wave_speed)
      sections.wave_speeds = Vector::NullaryExpr(
          std::ssize(case_.cuts), [&](Index i) { return case_.wave_speed(case_.cuts[i]); });
    observer = std::make_unique<VolumeObserver>(
        case_.facts(3), std::move(sections), case_.cuts, case_.boundary.wall, case_.membrane.radii,
        case_.scales.pressure, participants_.observed(fluid_.get(), wall_.get()));
  }

  VolumeCase case_;
  bool built_in_;
  // Null where they are another solver's.
  std::unique_ptr<VesselFlow> fluid_;
  std::unique_ptr<Membrane> wall_;
  Participants participants_;
};

}  // namespace

std::unique_ptr<Model> make_volume_vessel(const Settings& settings, const Context& context) {
  return std::make_unique<VolumeVessel>(settings, context);
}

Specimen volume_specimen(const Settings& settings, bool disturbed) {
  const auto vessel = std::make_shared<VolumeVessel>(settings, Context(), disturbed);
  return {vessel,
          vessel->coupler(),
          vessel->plan().timeline.step,
          [own = vessel.get()] {
            own->observer->update();
            return own->observer->balance().energy.value_or(0);
          },
          {{"pulse_wave_velocity", vessel->plan().model.tube().mean_wave_speed()}}};
}

}  // namespace intima
