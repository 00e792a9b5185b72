#include "intima/importers/import.h"

#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/importers/openbf/openbf.h"
#include "intima/importers/simvascular/simvascular.h"
#include "intima/importers/svoned/svoned.h"
#include "intima/importers/svsolver/svsolver.h"
#include "intima/meshes/formats/format.h"

namespace intima {
namespace {

/// What the file is, if that is known and no importer reads it.
std::string other_input(const std::string& text, const std::filesystem::path& source) {
  const auto has = [&](const char* mark) { return text.find(mark) != std::string::npos; };
  const std::string name = source.filename().string();
  if (name.starts_with("rcrt") || name.starts_with("cort") || name.ends_with(".svpre"))
    return "a part of a deck";
  if (trim(text).starts_with('{'))
    return has("\"boundary_conditions\"") ? "svZeroDSolver's JSON" : "JSON";
  if (has("FoamFile")) return "an OpenFOAM file";
  if (has("<febio_spec")) return "a FEBio model";
  if (has("<precice-configuration")) return "preCICE's configuration, for `intima precice`";
  const std::string opening = lower_case(text.substr(0, 4096));
  if (opening.starts_with("*heading") || opening.find("\n*node") != std::string::npos)
    return "an Abaqus deck";
  const MeshFormat& format = format_of(source);
  if (format.reader != MeshFormat::Reader::none)
    return format.name + ", a geometry for `intima init`";
  return format.name == "Abaqus" ? "" : format.name;
}

}  // namespace

ImportedCase import_case(const std::string& text, const std::filesystem::path& source,
                         const std::filesystem::path& target) {
  const std::string ending = lower_case(source.extension().string());
  const std::string unfenced = without_code_fences(text);
  const std::string plain = plain_typography(unfenced);
  if (ending == ".yml" || ending == ".yaml" ||
      ("\n" + plain).find("\nnetwork:") != std::string::npos)
    return import_openbf(parse_yaml(plain, source.string()), source.parent_path(), target);
  if (const std::string other = other_input(plain, source); !other.empty())
    throw InputError(fmt::format(
        "{}: this is {}, which is not imported. Name the input of svMultiPhysics, svFSI, svSolver "
        "(solver.inp), svOneDSolver, openBF or jaxFlowSim.",
        source.string(), other));
  if (trim(plain).starts_with('<'))
    return import_simvascular(parse_deck_xml(unfenced, source), target);
  if (is_svoned(plain)) return import_svoned(plain, source);
  if (is_svsolver(plain)) return import_svsolver(plain, source, target);
  return import_simvascular(parse_inp(plain, source.string()), target);
}

}  // namespace intima
