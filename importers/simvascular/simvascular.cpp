#include "intima/importers/simvascular/simvascular.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"
#include "intima/importers/simvascular/conditions.h"

namespace intima {
namespace {

const std::vector<std::string> flow_equations = {"fluid", "stokes", "CMM|coupled_momentum"};

/// A number that is left out takes the default of svMultiPhysics. svFSI has the same, or none.
class DeckImporter {
 public:
  DeckImporter(const DeckEntry& deck, const std::filesystem::path& target)
      : deck_(deck), vessel_(deck.origin, target) {}

  ImportedCase run() {
    const DeckEntry& equation = only_equation();
    const std::string kind = equation.choice(flow_equations);
    if (const DeckEntry* stage = equation.find("initialize"))
      stage->refuse(
          "this deck only prepares the wall, which needs no run of its own here. Import the deck "
          "of the flow.");
    simvascular_keywords().check(deck_);
    if (deck_.number_or("number of spatial dimensions", 3) != 3)
      deck_.need("number of spatial dimensions")
          .refuse("only a vessel in 3D is imported. Write a plane case by hand.");
    const std::vector<const DeckEntry*> domains = equation.find_all("domain");
    if (domains.size() > 1)
      domains[1]->refuse("there is one kind of blood in a case. Keep one domain.");
    const DeckEntry& blood = domains.empty() ? equation : *domains[0];
    if (const DeckEntry* own = blood.find("equation")) own->choice(flow_equations);
    add_fluid(blood, kind);
    const DeckEntry& mesh = add_mesh(equation);
    if (kind == "CMM")
      add_wall(equation, blood, mesh);
    else
      vessel_.wall = {{"reference_pressure", 0}, {"model", "rigid"}};
    add_conditions(equation, kind == "CMM", vessel_);
    add_time();
    return vessel_.finish(deck_.unused());
  }

 private:
  const DeckEntry& only_equation() const {
    const std::vector<const DeckEntry*> equations = deck_.find_all("add equation");
    if (equations.empty())
      deck_.refuse(
          "it has no \"Add equation\". Name the input of svFSI, svMultiPhysics, svSolver, "
          "svOneDSolver, openBF or jaxFlowSim.");
    equations[0]->choice(flow_equations);
    if (equations.size() > 1)
      equations[1]->refuse(fmt::format(
          "Intima has no equivalent of a second equation, here {}. To import the flow, remove it.",
          in_quotes(equations[1]->value)));
    return *equations[0];
  }

  void add_viscosity(const DeckEntry& viscosity) {
    const double unit = vessel_.factor(dimension::viscosity);
    const auto add = [&](const VesselText::Entries& entries) {
      vessel_.fluid.insert(vessel_.fluid.end(), entries.begin(), entries.end());
    };
    if (parse_number(viscosity.value)) return add({{"viscosity", unit * viscosity.number()}});
    const std::string law =
        viscosity.choice({"Constant|const|Newtonian", "Carreau-Yasuda|cy", "Cassons|cass"});
    if (law == "Constant") return add({{"viscosity", unit * viscosity.need("value").number()}});
    if (law == "Carreau-Yasuda")
      return add(
          {{"rheology", "carreau-yasuda"},
           {"viscosity", unit * viscosity.need("limiting high shear rate viscosity").number()},
           {"zero_shear_viscosity",
            unit * viscosity.need("limiting low shear rate viscosity").number()},
           {"relaxation_time", viscosity.number_or("shear rate tensor multiplier", 0)},
           {"transition", viscosity.need("shear rate tensor exponent").number()},
           {"power_index", viscosity.need("power law index").number()}});
    // Its two parameters are the roots of the viscosity and of the yield stress.
    const double thin = std::pow(viscosity.need("asymptotic viscosity parameter").number(), 2);
    const double yield = std::pow(viscosity.number_or("yield stress parameter", 0), 2);
    const double given =
        viscosity.number_or("low shear rate threshold", viscosity.replaces ? 0 : 0.5);
    const double least = std::max({given, yield / (900 * thin), 1e-9});
    if (least > given && yield > 0)
      vessel_.note(
          viscosity.origin,
          fmt::format("Casson's viscosity stops rising below a shear rate of {:.3g}, where "
                      "it is nearly 1000 times that at high shear.",
                      least));
    add({{"rheology", "casson"},
         {"viscosity", unit * thin},
         {"yield_stress", unit * yield},
         {"least_shear_rate", least}});
  }

  void add_fluid(const DeckEntry& blood, const std::string& kind) {
    const DeckEntry* given = blood.find(kind == "CMM" ? "fluid density" : "density");
    double density = given != nullptr ? given->number() : 0.5;
    if (given == nullptr && kind != "stokes")
      vessel_.note(blood.origin, fmt::format("it gives no {}, so that is svMultiPhysics's 0.5.",
                                             kind == "CMM" ? "Fluid_density" : "Density"));
    vessel_.choose_units(given != nullptr ? given->origin : blood.origin, density);
    vessel_.fluid = {{"model", kind == "stokes" ? "stokes" : "navier-stokes"}};
    if (kind == "CMM") vessel_.fluid.emplace_back("domain", "fixed");
    if (kind == "stokes") {
      density *= 1e-6;
      vessel_.note(blood.origin,
                   "the deck's Stokes flow has no inertia, so the density is made a millionth.");
    }
    vessel_.fluid.emplace_back("density", vessel_.factor(dimension::density) * density);
    add_viscosity(blood.need("viscosity"));
    // Ours is of half the density.
    if (kind != "stokes")
      vessel_.fluid.emplace_back("backflow",
                                 2 * blood.number_or("backflow stabilization coefficient", 0.2));
  }

  const DeckEntry& add_mesh(const DeckEntry& equation) {
    // A second mesh may only carry the wall's properties, whose file has its own points.
    const DeckEntry* varying = equation.find("variable wall properties");
    std::vector<const DeckEntry*> meshes = deck_.find_all("add mesh");
    std::erase_if(meshes, [&](const DeckEntry* mesh) {
      const DeckEntry* shell = mesh->find("set mesh as shell");
      if (shell == nullptr || !shell->flag()) return false;
      if (varying == nullptr || varying->value != mesh->value)
        shell->refuse("Intima has no equivalent of a shell. Give the mesh of the lumen.");
      return true;
    });
    if (meshes.size() > 1) meshes[1]->refuse("a case has one mesh. Keep that of the lumen.");
    if (meshes.empty()) deck_.refuse("it lacks the mesh of a lumen. Add that.");
    const DeckEntry& mesh = *meshes[0];
    vessel_.mesh = mesh.need("mesh file path");
    if (const DeckEntry* scale = mesh.find("mesh scale factor")) vessel_.mesh_scale = *scale;
    for (const DeckEntry* face : mesh.find_all("add face")) {
      const DeckEntry& file = face->need("face file path");
      vessel_.add_face(*face, face->value, vessel_.file_of(file, file.value));
    }
    for (const char* key : {"initial pressures file path", "initial velocities file path"})
      if (const DeckEntry* state = mesh.find(key)) vessel_.skip_start_up(*state);
    return mesh;
  }

  void add_wall(const DeckEntry& equation, const DeckEntry& blood, const DeckEntry& mesh) {
    const double length = vessel_.factor(dimension::length);
    const double pressure = vessel_.factor(dimension::pressure);
    VesselText::Entries& wall = vessel_.wall;
    wall = {{"support", 0},
            {"ends", "clamped"},
            {"density", vessel_.factor(dimension::density) * blood.number_or("solid density", 0.5)},
            {"poisson_ratio", blood.number_or("poisson ratio", 0.3)}};
    if (const DeckEntry* varying = equation.find("variable wall properties")) {
      const DeckEntry& file = varying->need("wall properties file path");
      wall.insert(wall.end(),
                  {{"fields_file", vessel_.path_of(vessel_.file_of(file, file.value))},
                   {"thickness", fmt::format("{} * Thickness", length)},
                   {"young_modulus", fmt::format("{} * Elasticity_modulus", pressure)}});
    } else {
      wall.insert(wall.end(),
                  {{"thickness", length * blood.need("shell thickness").number()},
                   {"young_modulus", pressure * blood.number_or("elasticity modulus", 1e7)}});
    }
    std::vector<const DeckEntry*> homes = equation.find_all("add bc");
    homes.push_back(&mesh);
    const DeckEntry* loaded = nullptr;
    for (const DeckEntry* home : homes)
      for (const char* key : {"prestress file path", "initial displacements file path"})
        if (const DeckEntry* found = home->find(key)) loaded = found;
    if (loaded == nullptr) return static_cast<void>(wall.emplace_back("reference_pressure", 0));
    vessel_.skip_start_up(*loaded);
    vessel_.note(
        loaded->origin,
        "the wall has the mesh's shape under pressure, here the outlets' diastolic one. If "
        "it was loaded with another, give that as wall.reference_pressure.");
  }

  void add_time() {
    const double step = deck_.need("time step size").number();
    const double steps = deck_.need("number of time steps").number();
    // These are a tenth as long.
    const double short_steps =
        std::min(deck_.number_or("number of initialization time steps", 0), steps);
    vessel_.time = {{"step", step}, {"end", step * (steps - 0.9 * short_steps)}};
    if (const DeckEntry* goes_on = deck_.find("continue previous simulation");
        goes_on != nullptr && goes_on->flag())
      vessel_.note(
          goes_on->origin,
          "the case starts at the time 0, as the deck does without a restart file. `intima "
          "run --resume` continues a run.");
    if (const DeckEntry* state = deck_.find("simulation initialization file path"))
      vessel_.skip_start_up(*state);
    const DeckEntry* saves = deck_.find("save results to vtk format");
    if (saves != nullptr && !saves->flag())
      vessel_.output.emplace_back("fields_every", 0);
    else if (const DeckEntry* every = deck_.find("increment in saving vtk files"))
      vessel_.output.emplace_back("fields_every", every->number());
    if (const DeckEntry* every = deck_.find("increment in saving restart files"))
      vessel_.output.emplace_back("checkpoint_every", every->number());
  }

  const DeckEntry& deck_;
  VesselText vessel_;
};

}  // namespace

ImportedCase import_simvascular(const DeckEntry& deck, const std::filesystem::path& target) {
  return DeckImporter(deck, target).run();
}

}  // namespace intima
