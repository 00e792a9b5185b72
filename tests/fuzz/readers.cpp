// The entry point for libFuzzer; scripts/fuzz.sh runs it. The first byte picks the reader.
// A reader may refuse its input. It may not crash, hang, or return what breaks its promises.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "intima/core/settings/expression.h"
#include "intima/core/signals/sampled_signal.h"
#include "intima/core/signals/waveform.h"
#include "intima/core/text.h"
#include "intima/coupling/precice/config.h"
#include "intima/drivers/results/checkpoint_format.h"
#include "intima/importers/import.h"
#include "intima/importers/simvascular/data_files.h"
#include "intima/meshes/formats/child_process.h"
#include "intima/meshes/formats/medit_rows.h"
#include "intima/meshes/formats/vtk/vtk_file.h"
#include "intima/meshes/maps/cap_velocities.h"
#include "intima/meshes/regions/outer_faces.h"
#include "intima/meshes/regions/region_file.h"
#include "intima/meshes/surfaces/ends/capping.h"
#include "intima/meshes/surfaces/shell.h"
#include "intima/meshes/vessels/solid_import.h"
#include "intima/meshes/vessels/solid_mesh.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "intima/waves/meshes/wave_import.h"

namespace intima {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

void try_waveform(const std::string& bytes, const WaveformFormat& format) {
  const Waveform waveform = parse_waveform(plain_typography(decode_text(bytes)), "file", format);
  require(waveform.times.size() == waveform.values.size());
  require(waveform.times.size() >= 2 || !waveform.series.coefficients.empty());
  require(std::is_sorted(waveform.times.begin(), waveform.times.end()));
  for (const double value : waveform.values) require(std::isfinite(value));
  if (waveform.times.empty() || waveform.times.front() != 0) return;
  const Signal signal = sampled_signal({waveform.times, waveform.values, "inlet", "file"});
  require(signal.period > 0 && signal.heartbeat() > 0 && signal.heartbeat() <= signal.period);
}

/// With the right checksum, so that the fuzzer gets past it.
void try_checkpoint(std::string bytes) {
  const std::uint64_t sum = checksum(bytes);
  bytes.append(reinterpret_cast<const char*>(&sum), sizeof sum);
  const CheckpointPiece piece = decode_checkpoint(bytes);
  require(decode_checkpoint(encode_checkpoint(piece)).texts == piece.texts);
  State state(piece.shared, piece.local);
  Matrix matrix;
  std::vector<Vector> vectors;
  Matrix records(2, 1);
  int number = 0;
  if (piece.shared.contains("m")) state.keep("m", matrix);
  if (piece.shared.contains("v")) state.keep("v", vectors);
  if (piece.shared.contains("n")) state.keep("n", number);
  if (piece.local.contains("c")) state.keep_by_cell("c", {0}, records);
}

void try_mesh(const std::string& bytes) {
  const GmshFile mesh = parse_gmsh(bytes, "file");
  for (const auto& cell : mesh.cells)
    for (const int corner : cell.corners) require(mesh.points.at(corner).allFinite());
  require(bytes.size() % 2 == 0 ? !import_vessel(mesh, false).cells.empty()
                                : !import_media(mesh).cells[0].empty());
}

/// Round the lumen of the same file.
void try_solid(const std::string& bytes) {
  const GmshFile mesh = parse_gmsh(bytes, "file");
  std::vector<std::string> warnings;
  const Lumen lumen = find_lumen(mesh, warnings, true);
  Placement placement;
  const VesselMesh vessel = import_vessel(mesh, lumen, false, warnings, placement);
  auto solid = import_solid(mesh, lumen.cells, placement, ends_of(vessel), warnings);
  if (!solid) return;
  attach(*solid, vessel);
  require(solid->layer_of_cell.size() == solid->cells.size() && solid->interface(2).size() > 2 &&
          !solid->layers_along(SolidMesh::outside).empty());
}

template <int dim>
void try_regions_in(const RegionFile& file) {
  if (file.regions().empty()) return;
  const Mesh<dim> mesh = file.mesh_of<dim>(file.regions());
  require(mesh.vertices.allFinite() && std::ssize(mesh.region_of_cell) == mesh.cells.cols());
  if (mesh.cells.size() == 0) return;
  const OuterFaces<dim> outer(mesh);
  check_apart(outer, outer);
}

void try_regions(const std::string& bytes) {
  const RegionFile file(bytes, "file");
  file.dimension() == 2 ? try_regions_in<2>(file) : try_regions_in<3>(file);
}

void try_volume(VolumeFile read) {
  check_and_mend(read);
  const VolumeMesh& mesh = read.mesh;
  require(mesh.points.allFinite() && !mesh.faces.empty());
  for (const Tetrahedron& cell : mesh.cells) require(mesh.volume(cell) > 0);
  for (const auto& face : mesh.faces) require(Surface(mesh.points, face.triangles).area() > 0);
  for (const auto& [name, values] : mesh.fields) require(values.size() == mesh.points.cols());
}

/// Every edge of what comes out must have a triangle on either side, which faces the same way.
void try_surface(VolumeFile read) {
  const VolumeMesh mesh = close_surface(std::move(read)).closed();
  require(mesh.points.allFinite());
  std::vector<Triangle> triangles;
  for (const auto& face : mesh.faces)
    triangles.insert(triangles.end(), face.triangles.begin(), face.triangles.end());
  const Shell shell(mesh.points, triangles);
  for (int edge = 0; edge < shell.edges(); ++edge)
    require(shell.opposite[edge] >= 0 && shell.from(shell.opposite[edge]) == shell.to(edge));
  for (const auto& [name, values] : mesh.fields) require(values.size() == mesh.points.cols());
}

/// VTK reads the file, between our own checks.
void try_with_vtk(const std::string& bytes, const char* name) {
  const MemoryFile file;
  VolumeFile read = mesh_of(read_with_vtk(file.write({bytes}), format_of(name)));
  (read.is_surface() ? try_surface : try_volume)(std::move(read));
}

void try_velocities(const std::string& bytes) {
  const Surface cap(Points{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, {{0, 1, 2}});
  const MemoryFile file;
  std::vector<std::string> remarks;
  for (VelocitySheet& sheet : read_velocities(file.write({bytes}), cap, "").sheets)
    require(CapVelocities(std::move(sheet), cap, remarks).sample(0, cap.points).allFinite());
}

void try_flow_file(const std::string& bytes) {
  const MemoryFile file;
  CaseText::Entries entries;
  add_temporal_values(file.write({bytes}), false, entries);
  require(!entries.empty());
}

/// The case that comes out must be TOML. The deck's other files are those beside `source`.
void try_import(const std::string& bytes, const char* source) {
  const ImportedCase imported = import_case(decode_text(bytes), source, "case.toml");
  try {
    Document::parse(imported.text, "file");
  } catch (const InputError&) {
    require(std::count(imported.text.begin(), imported.text.end(), '.') > 100);
  }
}

/// What is read for each name, written as a case, must be read again.
void try_named_tables(const std::string& bytes) {
  const Keys keys = {Key("end.label", "").text().by_default("none").per_name()};
  const auto labels = [](const Settings& settings) {
    std::string all;
    for (const auto& section : settings.sections_for("end", {"a", "7", "a.b", "b c", "\"", "]"}))
      all += settings.text(section + ".label") + '\n';
    return all;
  };
  const Settings given(Document::parse(decode_text(bytes), "file"), keys);
  const std::string first = labels(given);
  // A text with hundreds of dots is beyond the limit once it stands on one line.
  if (std::count(first.begin(), first.end(), '.') > 100) return;
  try {
    require(labels(Settings(Document::parse(given.toml(), "file"), keys)) == first);
  } catch (const InputError&) {
    require(false);
  }
}

/// What is written again for a run of both sides must describe the same participants.
void try_precice(const std::string& bytes) {
  const precice::Config config(decode_text(bytes), "file");
  for (const std::string& name : config.participants()) {
    const precice::Part part = config.part(name, precice::usual_names());
    require(std::isfinite(part.window) && !part.reads.empty() && !part.partners.empty());
  }
  const auto parts = config.both_parts(precice::usual_names());
  const auto again =
      precice::Config(config.for_both(1), "again").both_parts(precice::usual_names());
  require(again[0].name == parts[0].name && again[1].window == parts[1].window);
}

void try_reader(char reader, const std::string& bytes) {
  if (reader == 'w') try_waveform(bytes, {"inlet", dimension::flow(true)});
  if (reader == 'p') try_waveform(bytes, {"inlet", dimension::pressure, 2.0, "p", "comma"});
  if (reader == 'u')
    require(std::isfinite(parse_quantity(bytes, dimension::viscosity, UnitSystem::cgs)));
  if (reader == 'e') require(std::isfinite(Expression(bytes, {"t"})({0.5})));
  if (reader == 't') Document::parse(decode_text(bytes), "file");
  if (reader == 'n') try_named_tables(bytes);
  if (reader == 'c') try_checkpoint(bytes);
  if (reader == 'm') try_mesh(bytes);
  if (reader == 'L') try_solid(bytes);
  if (reader == 'r') try_regions(bytes);
  if (std::vector<std::string> warnings; reader == 'M')
    medit_rows(decode_text(bytes), "file", warnings);
  if (reader == 'V' || reader == 'T') try_with_vtk(bytes, "file.vtu");
  if (reader == 'S') try_with_vtk(bytes, "file.stl");
  if (reader == 'P') try_with_vtk(bytes, "file.ply");
  if (reader == 'O') try_with_vtk(bytes, "file.obj");
  if (reader == 'I' || reader == 'X' || reader == 'D') try_import(bytes, "/nonexistent/file");
  if (reader == 'Y') try_import(bytes, "tests/faults/file.yml");
  if (reader == 's') try_import(bytes, "tests/faults/imports/svsolver-coronary/file");
  if (reader == 'C') try_precice(bytes);
  if (reader == 'R') parse_rcrt(decode_text(bytes), "file");
  if (reader == 'F') try_flow_file(bytes);
  if (reader == 'B') try_velocities(bytes);
}

}  // namespace
}  // namespace intima

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const chosen = std::getenv("INTIMA_READERS");
  if (size > 0 && chosen != nullptr && *chosen != 0 && std::strchr(chosen, data[0]) == nullptr)
    return 0;
  try {
    if (size > 0) intima::try_reader(data[0], {data + 1, size - 1});
  } catch (const intima::InputError&) {
  } catch (const intima::DamagedCheckpoint&) {
  }
  return 0;
}
