#include "intima/coupling/precice/config.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "intima/core/text.h"

namespace intima::precice {
namespace {

constexpr std::uintmax_t largest_config = 1'000'000;

/// In the order of Datum: the end of its key, and its usual name.
constexpr std::array<std::pair<const char*, const char*>, 6> data = {
    {{"displacement", "Displacement"},
     {"displacement_delta", "DisplacementDelta"},
     {"velocity", "Velocity"},
     {"force", "Force"},
     {"stress", "Stress"},
     {"pressure", "Pressure"}}};

std::string name_key(std::size_t datum) {
  return std::string("coupling.names.") + data[datum].first;
}

bool says(const XmlTag& tag, const std::string& attribute, bool otherwise) {
  const std::string word = lower_case(tag[attribute]);
  return word.empty() ? otherwise : word == "1" || word == "yes" || word == "true" || word == "on";
}

/// The children of this name, or whose names start so if it ends in a colon.
std::vector<const XmlTag*> all(const XmlTag& parent, const std::string& start) {
  std::vector<const XmlTag*> found;
  for (const XmlTag& child : parent.children)
    if (start.ends_with(':') ? child.name.starts_with(start) : child.name == start)
      found.push_back(&child);
  return found;
}

const XmlTag* find(const XmlTag& parent, const std::string& start, const std::string& name) {
  for (const XmlTag* child : all(parent, start))
    if ((*child)["name"] == name) return child;
  return nullptr;
}

}  // namespace

Keys name_keys() {
  Keys keys;
  for (const auto& [key, usual] : data)
    keys.push_back(Key(name_key(keys.size()),
                       fmt::format("What preCICE's configuration calls `{}`, if otherwise.", usual))
                       .text()
                       .free_on_resume());
  return keys;
}

Names usual_names() {
  Names names;
  for (const auto& [key, usual] : data) names.emplace(usual, static_cast<Datum>(names.size()));
  return names;
}

Names read_names(const Settings& settings) {
  Names names;
  for (std::size_t i = 0; i < data.size(); ++i)
    if (settings.has(name_key(i)) &&
        !names.emplace(settings.text(name_key(i)), static_cast<Datum>(i)).second)
      settings.refuse(name_key(i), "another datum has this name too. Give each its own.");
  names.merge(usual_names());
  return names;
}

const Exchange* Part::reading(Datum datum) const {
  const auto found = std::find_if(reads.begin(), reads.end(),
                                  [&](const Exchange& read) { return read.datum == datum; });
  return found == reads.end() ? nullptr : &*found;
}

void Part::check_dimension(int dimension) const {
  for (const Mesh& mesh : meshes)
    if (mesh.dimension != dimension)
      throw InputError(fmt::format(
          "{0}: the mesh {1} has dimensions=\"{2}\", and the case's vessel is in {3}D. Write "
          "dimensions=\"{3}\" for every mesh, or give a case with geometry.dimension = {2}.",
          mesh.place, in_quotes(mesh.name), mesh.dimension, dimension));
}

Config Config::read(const std::filesystem::path& file) {
  return {read_text(file, largest_config), file.string()};
}

Config::Config(const std::string& text, std::string file)
    : file_(std::move(file)), root_(parse_xml(text, file_).front()) {
  if (root_.name != "precice-configuration")
    refuse(root_, "this is no <precice-configuration>. Name preCICE's file, precice-config.xml.");
  for (const Tag* old : all(root_, "solver-interface"))
    refuse(*old,
           "<solver-interface> belongs to preCICE 2. Port the file to preCICE 3, as its manual "
           "describes.");
}

std::string Config::place(const Tag& tag) const {
  return fmt::format("{}:{}", file_, tag.line);
}

void Config::refuse(const Tag& tag, const std::string& message) const {
  throw InputError(place(tag) + ": " + message);
}

/// The value of <CHILD value="...">, or 0 if there is none. preCICE takes -1 for none too, and
/// ignores the size of a window that the first participant sets.
double Config::number(const Tag& parent, const std::string& child) const {
  for (const Tag* tag : all(parent, child)) {
    const std::string text = (*tag)["value"];
    if (text.empty() || (*tag)["method"] == "first-participant") break;
    const auto parts = split(text, '/');
    const double value = parse_number(trim(parts.front())).value_or(NAN) /
                         (parts.size() > 1 ? parse_number(trim(parts.back())).value_or(NAN) : 1);
    if (!(value > 0 && value <= 1e300) && value != -1)
      refuse(*tag,
             fmt::format("<{}> has the value {}. Give a number above 0.", child, in_quotes(text)));
    return std::max(value, 0.0);
  }
  return 0;
}

std::vector<std::string> Config::participants() const {
  std::vector<std::string> names;
  for (const Tag* participant : all(root_, "participant")) names.push_back((*participant)["name"]);
  return names;
}

Exchange Config::exchange_of(const Tag& tag, const Part& part, const Names& names) const {
  const std::string name = tag["name"];
  if (!names.contains(name)) {
    std::vector<std::string> known;
    for (const auto& [other, datum] : names) known.push_back(other);
    const std::string guess = nearest(name, known);
    refuse(tag, fmt::format("Intima does not know the datum {}. It knows {}. If this is one of "
                            "them, say so in the case, such as {} = {}.",
                            in_quotes(name), join(known),
                            name_key(static_cast<std::size_t>(names.at(guess))), in_quotes(name)));
  }
  Exchange exchange{names.at(name), name, tag["mesh"]};
  const std::string kind = exchange.datum == Datum::pressure ? "data:scalar" : "data:vector";
  const Tag* declared = find(root_, "data:", name);
  if (declared == nullptr || declared->name != kind)
    refuse(declared != nullptr ? *declared : tag,
           fmt::format("declare this datum as <{} name={} />.", kind, in_quotes(name)));
  exchange.degree = static_cast<int>(
      std::clamp(parse_number((*declared)["waveform-degree"]).value_or(1), 0.0, 9.0));
  if (std::none_of(part.meshes.begin(), part.meshes.end(),
                   [&](const Part::Mesh& mesh) { return mesh.name == exchange.mesh; }))
    refuse(tag, fmt::format("{} does not provide the mesh {}. Intima reads and writes on its own "
                            "nodes: give it a <provide-mesh>, and a mapping.",
                            printable(part.name), in_quotes(exchange.mesh)));
  return exchange;
}

void Config::check_data(const Tag& participant, const Part& part) const {
  const std::string who = printable(part.name);
  const char* rule =
      "A fluid reads Displacement, DisplacementDelta or Velocity, and writes Force, Stress or "
      "Pressure. A wall does the reverse.";
  if (part.reads.empty() || part.writes.empty())
    refuse(participant,
           fmt::format("{} {} nothing. {}", who, part.reads.empty() ? "reads" : "writes", rule));
  for (const auto* list : {&part.reads, &part.writes})
    for (const Exchange& exchange : *list)
      if (is_load(exchange.datum) != (part.is_fluid == (list == &part.writes)))
        refuse(
            participant,
            fmt::format("{} reads {}, and also {} {}. {}", who, printable(part.reads[0].name),
                        list == &part.reads ? "reads" : "writes", printable(exchange.name), rule));
  const bool with_velocity = part.reads.size() == 2 && part.reading(Datum::velocity) != nullptr &&
                             part.reads[0].datum != part.reads[1].datum;
  if (part.reads.size() > 1 && !with_velocity)
    refuse(participant, fmt::format("{} reads the wall's {} more than once. Keep one <read-data>.",
                                    who, part.is_fluid ? "motion" : "load"));
}

void Config::read_scheme(const Tag& scheme, Part& part) const {
  std::vector<std::string> members;
  for (const Tag* pair : all(scheme, "participants"))
    members = {(*pair)["first"], (*pair)["second"]};
  for (const Tag* member : all(scheme, "participant")) members.push_back((*member)["name"]);
  if (std::count(members.begin(), members.end(), part.name) == 0) return;
  const double window = number(scheme, "time-window-size");
  if (!part.partners.empty() && (window != part.window || window == 0))
    refuse(scheme, fmt::format("{} is in several schemes. Give them one <time-window-size>.",
                               printable(part.name)));
  for (const std::string& member : members)
    if (member != part.name) part.partners.push_back(member);
  if (part.partners.empty()) refuse(scheme, "the scheme needs another participant. Name one.");
  const bool implicit = !scheme.name.ends_with("explicit");
  part.implicit = part.implicit || implicit;
  part.goes_second = members[0] != part.name;
  part.window = window;
  part.sets_windows = window == 0 && !part.goes_second;
  const double windows = number(scheme, "max-time-windows");
  const double time = number(scheme, "max-time");
  part.ends = part.ends || time > 0 || windows > 0;
  for (const double end : {time, windows * window})
    if (end > 0 && (part.end == 0 || end < part.end)) part.end = end;

  bool measures = false;
  for (const Tag& measure : scheme.children) {
    if (!measure.name.ends_with("convergence-measure")) continue;
    measures = true;
    const char* relative = measure.name.starts_with("relative") ? "limit" : "rel-limit";
    const double limit = parse_number(measure[relative]).value_or(0);
    if (limit > 0 && (part.tolerance == 0 || limit < part.tolerance)) part.tolerance = limit;
  }
  if (const double most = number(scheme, "max-iterations");
      measures && most > number(scheme, "min-iterations")) {
    part.iteration_limit = static_cast<int>(std::min(most, 1e9));
    part.limit_place = place(*all(scheme, "max-iterations")[0]);
  }
  for (const Tag* tag : all(scheme, "exchange")) {
    for (Exchange& read : part.reads) {
      if ((*tag)["data"] != read.name || (*tag)["to"] != part.name) continue;
      read.initial = says(*tag, "initialize", false);
      read.substeps = says(*tag, "substeps", implicit);
    }
  }
}

Part Config::part(const std::string& participant, const Names& names) const {
  const Tag* own = find(root_, "participant", participant);
  if (own == nullptr)
    refuse(root_, fmt::format("there is no participant {}. Name one of: {}.",
                              in_quotes(participant), printable(join(participants()))));
  Part part{participant};
  for (const Tag* provided : all(*own, "provide-mesh")) {
    const Tag* mesh = find(root_, "mesh", (*provided)["name"]);
    if (mesh == nullptr) refuse(*provided, "there is no <mesh> of this name. Declare it.");
    const double dimensions = parse_number((*mesh)["dimensions"]).value_or(0);
    if (dimensions != 2 && dimensions != 3)
      refuse(*mesh, "give the mesh dimensions=\"2\" or dimensions=\"3\".");
    part.meshes.push_back({(*mesh)["name"], static_cast<int>(dimensions), place(*mesh)});
  }
  for (const Tag* tag : all(*own, "read-data"))
    part.reads.push_back(exchange_of(*tag, part, names));
  for (const Tag* tag : all(*own, "write-data"))
    part.writes.push_back(exchange_of(*tag, part, names));
  part.is_fluid = !part.reads.empty() && !is_load(part.reads[0].datum);
  check_data(*own, part);
  for (const Tag* any : all(root_, "participant"))
    for (const Tag* mapping : all(*any, "mapping:nearest-neighbor-gradient"))
      for (const Exchange& write : part.writes)
        if ((*mapping)["from"] == write.mesh)
          refuse(*mapping, "Intima writes no gradients. Use mapping:nearest-projection.");

  for (const Tag* scheme : all(root_, "coupling-scheme:")) read_scheme(*scheme, part);
  if (part.partners.empty())
    refuse(*own, fmt::format("{} is in no coupling scheme. Add one.", printable(participant)));
  for (const Tag* link : all(root_, "m2n:")) {
    const std::string acceptor = (*link)["acceptor"];
    const std::string connector = (*link)["connector"];
    if (acceptor != participant && connector != participant) continue;
    const std::string folder = (*link)["exchange-directory"];
    part.meeting_places.push_back(folder.empty() ? "." : folder);
    part.addresses.push_back(
        std::filesystem::path(part.meeting_places.back()) / "precice-run" /
        (participant + "-" + (acceptor == participant ? connector : acceptor)));
  }
  return part;
}

std::vector<Part> Config::both_parts(const Names& names) const {
  std::vector<Part> parts;
  if (participants().size() == 2)
    for (const std::string& name : participants()) parts.push_back(part(name, names));
  if (parts.empty() || parts[0].is_fluid == parts[1].is_fluid)
    refuse(root_,
           "to play both sides, Intima needs two participants, a fluid and a wall. To play one, "
           "use `intima precice` with --participant.");
  if (parts[0].goes_second) std::swap(parts[0], parts[1]);
  return parts;
}

std::string Config::for_both(double duration) const {
  Tag root = root_;
  for (Tag& tag : root.children) {
    if (tag.name.starts_with("m2n:")) tag.set("exchange-directory", ".");
    for (Tag& action : tag.children) {
      if (action.name != "action:python") continue;
      for (Tag& path : action.children)
        if (path.name == "path") path.set("name", std::filesystem::current_path() / path["name"]);
    }
    if (!tag.name.starts_with("coupling-scheme:")) continue;
    std::erase_if(tag.children, [](const Tag& end) { return end.name.starts_with("max-time"); });
    tag.children.push_back({"max-time", {{"value", fmt::format("{}", duration)}}});
  }
  return xml_document(root);
}

}  // namespace intima::precice
