#include "intima/importers/vessel_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace fs = std::filesystem;

VesselText::VesselText(const fs::path& source, fs::path target)
    : CaseDraft(source), folder_(source.parent_path()), target_(std::move(target)) {}

void VesselText::choose_units(const std::string& origin, double density) {
  const bool metres = density > 30;
  length_ = density < 0.03 ? 0.1 : 1;
  mass_ = density < 3e-5 ? 1000 : 1;
  unit_ = metres ? "m" : length_ == 1 ? "cm" : "mm";
  note(origin, fmt::format("a density of {:g} is taken to mean {}, {} and s.", density, unit_,
                           metres || mass_ > 1 ? "kg" : "g"));
}

double VesselText::factor(Dimension dimension) const {
  return std::pow(length_, dimension.length) * std::pow(mass_, dimension.mass);
}

fs::path VesselText::file_of(const DeckEntry& entry, std::string name) {
  name = with_forward_slashes(std::move(name));
  fs::path file = (folder_ / name).lexically_normal();
  if (!is_file(file))
    note(entry.origin,
         fmt::format("there is no file {}. Put it there, and import again.", Value(name).toml()));
  return file;
}

std::string VesselText::path_of(const fs::path& file) const {
  return path_from(target_, file);
}

std::string VesselText::add_file(const std::string& suffix, std::string bytes) {
  const fs::path file = fs::path(target_).replace_extension() += suffix;
  result_.files[file] = std::move(bytes);
  return path_of(file);
}

VesselText::Face& VesselText::add_face(const DeckEntry& source, const std::string& name,
                                       const fs::path& file) {
  for (const Face& face : faces)
    if (face.name == name || face.file.stem() == file.stem())
      source.refuse("another face has this name, or a file of the same name. Rename one.");
  return faces.emplace_back(Face{name, file, {source.name, source.value, source.origin}});
}

VesselText::Entries VesselText::windkessel(const std::array<double, 3>& values) const {
  return {{"type", "windkessel"},
          {"proximal_resistance", resistance_factor() * values[0]},
          {"compliance", values[1] / resistance_factor()},
          {"distal_resistance", resistance_factor() * values[2]}};
}

VesselText::Entries VesselText::velocity_map(const std::string& path) const {
  Entries entries = {{"type", "velocity"}, {"file", path}, {"interpolation", "linear"}};
  if (const double scale = factor(dimension::velocity); scale != 1)
    entries.emplace_back("scale", scale);
  return entries;
}

void VesselText::skip_start_up(const DeckEntry& entry) {
  from_rest_ = false;
  note(
      entry.origin,
      "the deck starts from a stored state. Here a periodic inflow starts from its periodic state, "
      "and any other from rest, so the first steps differ.");
}

std::string VesselText::mesh_unit() const {
  if (mesh_scale.value.empty()) return unit_;
  const auto metres = [](const std::string& unit) {
    return unit_factor(unit, dimension::length, UnitSystem::si);
  };
  for (const char* unit : {"m", "dm", "cm", "mm", "um"})
    if (std::abs(mesh_scale.number() * metres(unit_) / metres(unit) - 1) < 1e-6) return unit;
  mesh_scale.refuse("only a change of unit has an equivalent here. Scale the mesh itself.");
}

/// Faces that do not lie where a run would look for them are written into a new mesh.
void VesselText::add_geometry() {
  const fs::path file = file_of(mesh, mesh.value);
  bool beside = true;
  bool present = is_file(file);
  std::vector<std::pair<std::string, fs::path>> files;
  for (const Face& face : faces) {
    files.emplace_back(face.name, face.file);
    beside = beside && face.file.parent_path() == file.parent_path() / "mesh-surfaces";
    present = present && is_file(face.file);
  }
  std::string path = path_of(file);
  if (!beside && present) {
    VolumeFile read = read_mesh_with_faces(file, files);
    check_and_mend(read);
    for (const std::string& warning : read.warnings) note(mesh.origin, warning);
    path = add_file(".vtu", vtu_bytes(read.mesh));
    // A deck may name a wall both whole and in parts.
    std::erase_if(faces, [&](const Face& face) {
      return face.role == "wall" &&
             std::none_of(read.mesh.faces.begin(), read.mesh.faces.end(),
                          [&](const auto& kept) { return kept.name == face.name; });
    });
  } else {
    for (Face& face : faces) face.name = face.file.stem().string();
  }
  begin("vessel", unit_ == "m" ? "si" : "cgs");
  add_all("geometry", {{"file", path}, {"unit", mesh_unit()}});
  text_.add("end_direction", "normal", "as in SimVascular; remove it to follow the vessel's axis");
}

ImportedCase VesselText::finish(std::vector<std::string> unused) {
  for (Face& face : faces) {
    if (!face.role.empty()) continue;
    note(face.source.origin,
         fmt::format("the face {} has no condition, which leaves it open at a pressure of 0.",
                     in_quotes(face.name)));
    face.role = "outlet";
    face.entries = {{"type", "pressure"}, {"value", 0}};
  }
  // Without an inflow, the first pressure other than 0 is the inlet's.
  const auto rank = [](const Face& face) {
    if (face.role != "outlet") return face.role == "inlet" ? 0 : 3;
    if (!face.entries[0].second.is("pressure")) return 3;
    return face.entries[1].second.toml() == "0" ? 2 : 1;
  };
  const auto lead = std::min_element(
      faces.begin(), faces.end(), [&](const Face& a, const Face& b) { return rank(a) < rank(b); });
  if (lead != faces.end() && rank(*lead) < 3) lead->role = "inlet";
  add_geometry();
  add_all("fluid", fluid);
  add_all("wall", wall);
  for (const Face& face : faces) {
    text_.begin(face.role + "." + toml_key(face.name));
    for (const auto& [key, value] : face.entries) text_.add(key, value);
  }
  if (from_rest_) time.insert(time.begin(), {"start", "rest"});
  add_all("time", time);
  text_.remark("Leave the end out, to run until the flow repeats.");
  add_all("output", output);
  return take(std::move(unused));
}

}  // namespace intima
