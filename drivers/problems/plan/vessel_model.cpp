#include "intima/drivers/problems/plan/vessel_model.h"

namespace intima {

Tube VesselModel::tube() const {
  return {.start = geometry.start,
          .length = geometry.shape.length,
          .axisymmetric = geometry.shape.axisymmetric,
          .radius = geometry.shape.radius,
          .rigid = wall.rigid,
          .hoop = wall.rigid ? INFINITY
                             : Profile([wall = wall, radius = geometry.shape.radius](double x) {
                                 return wall.hoop(x, radius(x));
                               }),
          .mass = Profile([density = wall.density, thickness = wall.thickness](double x) {
            return density(x) * thickness(x);
          }),
          .tension = wall.tension,
          .damping = wall.damping,
          .fluid = blood_of(fluid),
          .inlet = fluid.inlet,
          .outlet = fluid.outlet};
}

Blood blood_of(const FluidSettings& fluid) {
  Blood blood{fluid.density, fluid.viscosity,         {}, fluid.convects(), fluid.no_slip_axis,
              fluid.scheme,  fluid.reference_pressure};
  if (fluid.rheology.thins())
    blood.excess_viscosity = [rheology = fluid.rheology](double rate) {
      return rheology.excess(rate);
    };
  return blood;
}

}  // namespace intima
