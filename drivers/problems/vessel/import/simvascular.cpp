#include "intima/drivers/problems/vessel/import/simvascular.h"

#include <fmt/format.h>

#include <utility>

#include "intima/core/text.h"
#include "intima/drivers/problems/vessel/commands/case_text.h"
#include "intima/meshes/formats/vtk_volume.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

class DeckImporter {
 public:
  DeckImporter(const DeckEntry& deck, fs::path folder, fs::path target)
      : deck_(deck),
        folder_(std::move(folder)),
        target_(std::move(target)),
        equation_(flow_equation()) {}

  ImportedCase run() {
    if (const DeckEntry* space = deck_.find("number of spatial dimensions");
        space != nullptr && space->number() != 3)
      space->refuse("only a vessel in 3D is imported. Write a plane case by hand.");
    const std::vector<const DeckEntry*> domains = equation_.find_all("domain");
    if (domains.size() > 1)
      domains[1]->refuse("there is one kind of blood in a case. Keep one domain.");
    const DeckEntry& blood = domains.empty() ? equation_ : *domains[0];
    blood.find("equation");
    const DeckEntry* density = blood.find("fluid density");
    if (density == nullptr) density = &blood.need("density");
    choose_units(*density);
    add_mesh();
    add_fluid(blood, density->number());
    add_wall(blood);
    add_conditions();
    add_time();
    result_.unused = deck_.unused();
    result_.text = case_.text_with(result_.unused);
    return std::move(result_);
  }

 private:
  const DeckEntry& flow_equation() const {
    const DeckEntry* found = nullptr;
    const std::vector<const DeckEntry*> equations = deck_.find_all("add equation");
    for (const DeckEntry* equation : equations) {
      equation->used = found == nullptr &&
                       (equation->is("fluid") || equation->is("cmm") || equation->is("stokes"));
      if (equation->used) found = equation;
    }
    if (equations.empty())
      deck_.refuse(
          "it has no \"Add equation\". Name the input of svFSI, svMultiPhysics, svSolver, "
          "svOneDSolver, openBF or jaxFlowSim.");
    if (found == nullptr)
      equations[0]->refuse(
          fmt::format("{} has no equivalent here. Import a deck whose equation is fluid, stokes or "
                      "CMM; for a wall that moves, then give [wall].",
                      in_quotes(equations[0]->value)));
    if (const DeckEntry* stage = found->find("initialize"))
      stage->refuse(
          "this deck only prepares the wall, which needs no run of its own here. Import the deck "
          "of the flow.");
    return *found;
  }

  void note(const std::string& origin, const std::string& text) {
    result_.notes.push_back(fmt::format("{}: {}", origin, text));
    case_.remark(text);
  }

  /// A deck has no units, but blood's density tells them.
  void choose_units(const DeckEntry& density) {
    const double value = density.number();
    const bool metres = value > 30;
    length_ = value < 0.03 ? 0.1 : 1;
    mass_ = value < 3e-5 ? 1000 : 1;
    unit_ = metres ? "m" : length_ == 1 ? "cm" : "mm";
    case_.remark("Imported from " + fs::path(deck_.origin).filename().string());
    note(density.origin, fmt::format("a density of {:g} is taken to mean {}, {} and s.", value,
                                     unit_, metres || mass_ > 1 ? "kg" : "g"));
    case_.add("format", 1);
    case_.add("problem", "vessel");
    case_.add("units", metres ? "si" : "cgs");
  }

  double factor(Dimension dimension) const {
    return std::pow(length_, dimension.length) * std::pow(mass_, dimension.mass);
  }
  void copy(const DeckEntry& from, const std::string& key, const std::string& ours,
            Dimension dimension = {}) {
    case_.add(ours, factor(dimension) * from.need(key).number());
  }

  fs::path file_of(const DeckEntry& entry) {
    std::string name = entry.value;
    std::replace(name.begin(), name.end(), '\\', '/');
    fs::path file = (folder_ / name).lexically_normal();
    std::error_code absent;
    if (!fs::is_regular_file(file, absent))
      note(entry.origin,
           fmt::format("there is no file {}. Put it there, or correct the path in the case.",
                       Value(entry.value).toml()));
    return file;
  }

  void add_mesh() {
    const std::vector<const DeckEntry*> meshes = deck_.find_all("add mesh");
    if (meshes.size() > 1) meshes[1]->refuse("a case has one mesh. Keep that of the lumen.");
    const DeckEntry& mesh = deck_.need("add mesh");
    case_.begin("geometry");
    fs::path file = file_of(mesh.need("mesh file path"));
    std::error_code absent;
    bool beside = true;
    bool present = fs::is_regular_file(file, absent);
    std::vector<std::pair<std::string, fs::path>> faces;
    for (const DeckEntry* face : mesh.find_all("add face")) {
      const fs::path path =
          faces.emplace_back(face->value, file_of(face->need("face file path"))).second;
      for (std::size_t i = 0; i + 1 < faces.size(); ++i)
        if (faces[i].first == face->value || faces[i].second.stem() == path.stem())
          face->refuse("another face has this name, or a file of the same name. Rename one.");
      beside = beside && path.parent_path() == file.parent_path() / "mesh-surfaces";
      present = present && fs::is_regular_file(path, absent);
    }
    if (!beside && present) {
      VolumeFile read = read_vtu_with_faces(file, faces);
      check_and_mend(read);
      for (const std::string& warning : read.warnings) note(mesh.origin, warning);
      result_.mesh = std::move(read.mesh);
      file = fs::path(target_).replace_extension(".vtu");
    }
    for (const auto& [name, path] : faces)
      tables_[name] = result_.mesh ? name : path.stem().string();
    case_.add("file", path_from(target_, file));
    const DeckEntry* scale = mesh.find("mesh scale factor");
    case_.add("unit", scale == nullptr || scale->number() == 1 ? unit_ : scaled_unit(*scale));
    case_.add("end_direction", "normal",
              "as in SimVascular; remove it to follow the vessel's axis");
  }

  std::string scaled_unit(const DeckEntry& scale) const {
    const auto metres = [](const std::string& unit) {
      return unit_factor(unit, dimension::length, UnitSystem::si);
    };
    for (const char* unit : {"m", "dm", "cm", "mm", "um"})
      if (std::abs(scale.number() * metres(unit_) / metres(unit) - 1) < 1e-6) return unit;
    scale.refuse("only a change of unit has an equivalent here. Scale the mesh itself.");
  }

  void add_fluid(const DeckEntry& blood, double density) {
    case_.begin("fluid");
    case_.add("model", equation_.is("stokes") ? "stokes" : "navier-stokes");
    if (equation_.is("cmm"))
      case_.add("domain", "fixed", "As in the deck. Leave it out for the true wall shear.");
    case_.add("density", factor(dimension::density) * density);
    const DeckEntry& viscosity = blood.need("viscosity");
    if (viscosity.is("carreau") || viscosity.is("cy")) {
      case_.add("rheology", "carreau-yasuda");
      copy(viscosity, "limiting high shear rate viscosity", "viscosity", dimension::viscosity);
      copy(viscosity, "limiting low shear rate viscosity", "zero_shear_viscosity",
           dimension::viscosity);
      copy(viscosity, "shear rate tensor multiplier", "relaxation_time");
      copy(viscosity, "shear rate tensor exponent", "transition");
      copy(viscosity, "power law index", "power_index");
    } else if (viscosity.is("const") || viscosity.is("newt")) {
      copy(viscosity, "value", "viscosity", dimension::viscosity);
    } else if (parse_number(viscosity.value)) {
      copy(blood, "viscosity", "viscosity", dimension::viscosity);
    } else {
      viscosity.used = false;
      note(viscosity.origin,
           "this viscosity has no equivalent. Give fluid.viscosity, and fluid.rheology.");
    }
    // Ours is of half the density.
    const DeckEntry* backflow = blood.find("backflow stabilization coefficient");
    if (backflow == nullptr) backflow = equation_.find("backflow stabilization coefficient");
    if (backflow != nullptr && !equation_.is("stokes"))
      case_.add("backflow", 2 * backflow->number());
  }

  void add_wall(const DeckEntry& blood) {
    case_.begin("wall");
    case_.add("reference_pressure", 0);
    if (!equation_.is("cmm")) return case_.add("model", "rigid");
    case_.add("support", 0);
    copy(blood, "solid density", "density", dimension::density);
    copy(blood, "poisson ratio", "poisson_ratio");
    if (const DeckEntry* varying = equation_.find("variable wall properties")) {
      case_.add("fields_file",
                path_from(target_, file_of(varying->need("wall properties file path"))));
      case_.add("thickness", fmt::format("{} * Thickness", factor(dimension::length)));
      case_.add("young_modulus",
                fmt::format("{} * Elasticity_modulus", factor(dimension::pressure)));
    } else {
      copy(blood, "shell thickness", "thickness", dimension::length);
      copy(blood, "elasticity modulus", "young_modulus", dimension::pressure);
    }
    case_.add("ends", "clamped");
    note(equation_.origin,
         "as in the deck, the wall is at rest at a pressure of 0. If the mesh has its shape under "
         "pressure, as a prestress or initial displacements say, the radius is too large by the "
         "displacement under that pressure. Then put that pressure in place of the 0.");
  }

  /// The value of a condition, which `scale` turns into ours.
  void add_signal(const DeckEntry& condition, const DeckEntry* course, double scale) {
    if (course == nullptr || course->is("steady"))
      return case_.add("value", scale * condition.need("value").number());
    const DeckEntry* file = condition.find("temporal values file path");
    if (file == nullptr) file = condition.find("fourier coefficients file path");
    if (file == nullptr || !course->is("unsteady")) {
      course->used = false;
      return note(course->origin,
                  "this condition has no equivalent. Give the face a value or a file.");
    }
    case_.add("file", path_from(target_, file_of(*file)));
    if (scale != 1) case_.add("scale", scale);
  }

  void add_inflow(const DeckEntry& condition, const DeckEntry* course) {
    const DeckEntry* flux = condition.find("impose flux");
    const DeckEntry* profile = condition.find("profile");
    const bool by_flow = flux != nullptr && flux->flag();
    const bool flat = profile == nullptr || profile->is("flat") || profile->is("plug");
    case_.add("type", by_flow ? "flow" : "velocity");
    if (flat || profile->is("parabolic") || profile->is("womersley"))
      case_.add("profile", flat ? "plug" : profile->is("p") ? "parabolic" : "womersley");
    else
      profile->used = false;
    // SimVascular counts outwards, and a velocity is that at the profile's peak.
    add_signal(
        condition, course,
        by_flow ? -factor(dimension::flow(true)) : -factor(dimension::velocity) / (flat ? 1 : 2));
  }

  /// That of the face's name in rcrt.dat, or else the next one without a name.
  std::optional<StoredWindkessel> stored_windkessel(const DeckEntry& condition) {
    const fs::path file = folder_ / "rcrt.dat";
    if (!stored_ && fs::is_regular_file(file))
      stored_ = parse_rcrt(read_text(file, largest_deck), file.string());
    for (const std::string& name : {condition.value, tables_[condition.value], std::string()}) {
      if (!stored_) break;
      const auto found = std::find_if(stored_->begin(), stored_->end(),
                                      [&](const auto& outlet) { return outlet.name == name; });
      if (found == stored_->end()) continue;
      const StoredWindkessel outlet = *found;
      stored_->erase(found);
      return outlet;
    }
    return {};
  }

  std::optional<StoredWindkessel> windkessel_of(const DeckEntry& condition) {
    const DeckEntry* given = condition.find("rcr values");
    if (given == nullptr) return stored_windkessel(condition);
    const DeckEntry& home = given->inside.empty() ? condition : *given;
    std::vector<double> values = given->numbers();
    if (!given->inside.empty())
      values = {home.need("proximal resistance").number(), home.need("capacitance").number(),
                home.need("distal resistance").number()};
    if (values.size() != 3) given->refuse("give (Rp, C, Rd).");
    if (const DeckEntry* start = home.find("initial pressure")) start->used = start->number() == 0;
    const DeckEntry* distal = home.find("distal pressure");
    return StoredWindkessel{
        "", {values[0], values[1], values[2]}, {{0, distal != nullptr ? distal->number() : 0}}};
  }

  void add_windkessel(const DeckEntry& condition, const DeckEntry& course) {
    case_.add("type", "windkessel");
    const std::optional<StoredWindkessel> outlet = windkessel_of(condition);
    course.used = outlet.has_value();
    if (!outlet)
      return note(course.origin,
                  "neither the deck nor an rcrt.dat beside it has this outlet's values. Give them, "
                  "or systolic and diastolic.");
    case_.add("proximal_resistance", resistance_factor() * outlet->values[0]);
    case_.add("compliance", outlet->values[1] / resistance_factor());
    case_.add("distal_resistance", resistance_factor() * outlet->values[2]);
    Value::List rows;
    bool varies = false;
    for (const auto& [time, pressure] : outlet->distal) {
      rows.emplace_back(Value::List{time, factor(dimension::pressure) * pressure});
      varies = varies || pressure != outlet->distal[0][1];
    }
    case_.add(varies ? "table" : "value", varies ? rows : rows[0].list()[1]);
  }

  double resistance_factor() const { return factor(dimension::pressure / dimension::flow(true)); }

  void add_conditions() {
    const std::vector<const DeckEntry*> conditions = equation_.find_all("add bc");
    const auto is_wall = [](const DeckEntry* condition) {
      const DeckEntry* course = condition->find("time dependence");
      return condition->need("type").is("cmm") ||
             (condition->need("type").is("dir") && (course == nullptr || course->is("steady")) &&
              condition->need("value").number() == 0);
    };
    bool driven = std::any_of(conditions.begin(), conditions.end(), [&](auto* condition) {
      return condition->need("type").is("dir") && !is_wall(condition);
    });
    std::map<std::string, std::string> open = tables_;
    for (const DeckEntry* condition : conditions) {
      if (open.erase(condition->value) == 0)
        condition->refuse(
            fmt::format("{} is no face of the mesh, or has a condition already. Correct the name.",
                        in_quotes(condition->value)));
      const std::string table = "." + toml_key(tables_[condition->value]);
      const DeckEntry& type = condition->need("type");
      const DeckEntry* course = condition->find("time dependence");
      if (is_wall(condition)) {
        case_.begin("wall" + table);
        if (equation_.is("cmm") && type.is("dir"))
          note(type.origin,
               "this face is rigid in the deck, and moves with the wall here. Give it a large "
               "young_modulus.");
      } else if (type.is("dir")) {
        case_.begin("inlet" + table);
        add_inflow(*condition, course);
      } else if (!type.is("neu")) {
        case_.begin("outlet" + table);
        type.used = false;
        note(type.origin,
             "this condition has no equivalent, so the face is open at a pressure of 0. Give it "
             "another if need be.");
      } else if (course != nullptr && (course->is("rcr") || course->is("coupled"))) {
        case_.begin("outlet" + table);
        add_windkessel(*condition, *course);
      } else if (course != nullptr && course->is("resistance")) {
        case_.begin("outlet" + table);
        case_.add("type", "resistance");
        case_.add("resistance", resistance_factor() * condition->need("value").number());
      } else {
        // Without an inflow, the first pressure is the inlet's.
        case_.begin((std::exchange(driven, true) ? "outlet" : "inlet") + table);
        case_.add("type", "pressure");
        add_signal(*condition, course, factor(dimension::pressure));
      }
    }
    for (const auto& [name, table] : open) {
      case_.begin("outlet." + toml_key(table));
      note(equation_.origin,
           fmt::format("the face {} has no condition, which leaves it open at a pressure of 0.",
                       in_quotes(name)));
    }
    if (stored_ && !stored_->empty())
      note((folder_ / "rcrt.dat").string(),
           fmt::format("{} outlets of rcrt.dat are left over, and unused.", stored_->size()));
  }

  void add_time() {
    case_.begin("time");
    const double step = deck_.need("time step size").number();
    case_.add("start", "rest");
    case_.add("step", step);
    case_.add("end", step * deck_.need("number of time steps").number(),
              "Leave it out, to run until the flow repeats.");
    if (const DeckEntry* goes_on = deck_.find("continue previous simulation"))
      goes_on->used = !goes_on->flag();
    case_.begin("output");
    const DeckEntry* saves = deck_.find("save results to vtk format");
    if (saves != nullptr && !saves->flag())
      case_.add("fields_every", 0);
    else if (const DeckEntry* every = deck_.find("increment in saving vtk files"))
      case_.add("fields_every", every->number());
    if (const DeckEntry* every = deck_.find("increment in saving restart files"))
      case_.add("checkpoint_every", every->number());
  }

  const DeckEntry& deck_;
  fs::path folder_;
  fs::path target_;
  const DeckEntry& equation_;
  // The deck's units in the case's.
  double length_ = 1;
  double mass_ = 1;
  std::string unit_;
  std::map<std::string, std::string> tables_;  ///< The case's name for each of the deck's faces.
  std::optional<std::vector<StoredWindkessel>> stored_;
  CaseText case_;
  ImportedCase result_;
};

}  // namespace

ImportedCase import_deck(const DeckEntry& deck, const fs::path& folder, const fs::path& target) {
  return DeckImporter(deck, folder, target).run();
}

}  // namespace intima
