#include "intima/drivers/problems/fsi/fsi_analysis.h"

#include "intima/drivers/problems/coupled/analysis.h"
#include "intima/drivers/problems/fsi/fsi_model.h"

namespace intima {
namespace {

template <int dim>
void silence(FsiCase<dim>& description) {
  FlowCase& flow = description.flow.value();
  BodyCase& body = description.body.value();
  silence_ends(flow.inlets, flow.outlets);
  for (auto* boundaries : {&flow.boundaries, &body.boundaries})
    for (BoundarySettings& boundary : *boundaries)
      if (boundary.value)
        boundary.value = [](const Point3&, double) -> Point3 { return Point3::Zero(); };
  for (BodyCase::Region& region : body.regions) region.gravity.setZero();
}

/// The spectrum is that at rest too, since a first step may have no load to scale its probes by.
template <int dim>
Specimen fsi_specimen(const Settings& settings, const RegionFile& file) {
  FsiCase<dim> description(settings, file, 0);
  if (!description.coupled || description.timeline.steady())
    settings.refuse(
        description.coupled ? "time.steady" : "geometry.file",
        "`analyze` studies how a solid couples to a fluid through time, and this case has "
        "no such coupling. Use `intima check` here.");
  silence(description);
  const auto model = std::make_shared<FsiModel<dim>>(settings, std::move(description), Context());
  Body<dim>& body = *model->body;
  const double step = model->description.timeline.step;
  const Vector velocity = 1e-5 * model->displacement_scale() / step *
                          (scattered_vector(body.velocity().size()).array() + 0.5);
  body.begin_step(0);
  body.accept_step(body.solve(body.robin_operator(WallOperators::Operator::inertia) * velocity));
  return {model, model->coupler, step, [&body] { return body.velocity().squaredNorm(); }};
}

}  // namespace

Json analyse_fsi(const Settings& given) {
  const RegionFile file(given);
  const bool plane = file.dimension() == 2;
  const auto make = [&](const Settings& settings, bool /*disturbed*/) {
    return plane ? fsi_specimen<2>(settings, file) : fsi_specimen<3>(settings, file);
  };
  return analyse_coupling(given,
                          {make, plane ? 100 : 40, plane ? 200 : 80, {"solver.tolerance=1e-8"}});
}

}  // namespace intima
