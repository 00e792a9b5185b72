// The graph of problem = "network": its vessels, its nodes, and which of those are ends.
#include <fmt/format.h>

#include <cstring>
#include <set>
#include <utility>

#include "intima/core/text.h"
#include "intima/drivers/problems/network/line_vessel.h"
#include "intima/drivers/problems/network/network_keys.h"
#include "intima/drivers/problems/network/segment_case.h"
#include "intima/reduced/network/network_paths.h"

namespace intima {
namespace {

constexpr std::size_t most_vessels = 200000;
constexpr std::size_t longest_name = 200;

/// Vessels and ends are in the order of their names, with 9 before 10. That of the file's lines
/// must not count, since case.toml has another, and a checkpoint has to fit both.
bool comes_before(const std::string& a, const std::string& b) {
  return strverscmp(a.c_str(), b.c_str()) < 0;
}

class NetworkReader {
 public:
  NetworkReader(const Settings& settings, NetworkCase& plan)
      : settings_(settings),
        plan_(plan),
        network_(plan.network),
        rings_(settings, !network_.steady()) {}

  void read_vessels() {
    std::vector<std::string> names;
    for (const auto& [name, origin] : settings_.named_tables("vessel")) names.push_back(name);
    if (names.empty())
      settings_.refuse("vessel.NAME",
                       "missing. Add a table [vessel.NAME] with from, to, length and radius.");
    if (names.size() > most_vessels)
      settings_.refuse("vessel." + names.back() + ".from",
                       fmt::format("a network may have {} vessels. Remove some.", most_vessels));
    std::sort(names.begin(), names.end(), comes_before);
    const std::vector<std::string> walls = settings_.sections_for("wall", names);
    for (std::size_t i = 0; i < names.size(); ++i) read_vessel(names[i], walls[i]);
    check_units();
    find_branches(plan_.network);
    add_ports(settings_, plan_);
  }

  /// The nodes of the inlets, the widest first, and those of the outlets.
  std::array<std::vector<int>, 2> find_ends() const {
    std::array<std::vector<int>, 2> ends = {named_ends("inlet"), named_ends("outlet")};
    std::vector<char> taken(network_.nodes.size());
    for (const int node : ends[1]) taken[node] = 1;
    if (ends[0].empty()) ends[0] = {plain_inlet(taken)};
    for (const int node : ends[0])
      if (std::exchange(taken[node], 1) != 0)
        settings_.refuse("outlet." + network_.nodes[node] + ".type",
                         fmt::format("the node {} is an inlet as well. Keep one of the two.",
                                     in_quotes(network_.nodes[node])));
    check_connected(ends[0]);
    for (int node = 0; node < std::ssize(taken); ++node) {
      if (taken[node] != 0 || !is_loose(node)) continue;
      const std::string table = toml_key(network_.nodes[node]);
      const std::string key = key_at(node);
      if (!settings_.has("outlet.type"))
        settings_.refuse(
            key, fmt::format("the node {0} is an end with no condition. Add [outlet.{1}] or "
                             "[inlet.{1}], or set outlet.type for all such ends. If it "
                             "should join another vessel, correct its name.",
                             in_quotes(network_.nodes[node]), table));
      if (key.ends_with(".from"))
        settings_.warn(key,
                       fmt::format("the vessel starts at the loose end {0}, which is taken for an "
                                   "outlet. Add [inlet.{1}] or [outlet.{1}] to say which it is.",
                                   in_quotes(network_.nodes[node]), table));
      ends[1].push_back(node);
    }
    for (std::vector<int>& nodes : ends)
      std::sort(nodes.begin(), nodes.end(),
                [&](int a, int b) { return comes_before(network_.nodes[a], network_.nodes[b]); });
    std::stable_sort(ends[0].begin(), ends[0].end(), [&](int a, int b) {
      return plan_.network.at_node(a).first.radius > plan_.network.at_node(b).first.radius;
    });
    return ends;
  }

 private:
  void check_name(const std::string& key, const std::string& name) const {
    const auto is_unfit = [](unsigned char letter) {
      return letter < ' ' || letter == 0x7F || letter == '[';
    };
    if (name.size() > longest_name || std::any_of(name.begin(), name.end(), is_unfit))
      settings_.refuse(
          key,
          fmt::format("give a name of one line, without [, of up to {} characters.", longest_name));
  }

  int node_of(const std::string& key, const Value& value) {
    const std::string name = name_of(value);
    check_name(key, name);
    const auto [found, added] = nodes_.try_emplace(name, static_cast<int>(nodes_.size()));
    if (added) network_.nodes.push_back(name);
    return found->second;
  }

  Profile read_radius(const std::string& key, double length) const {
    const Value& value = settings_.value(key);
    if (!value.is_list() || value.item(0).is_list()) return read_profile(settings_, key);
    if (!value.item(0).is_number() || !value.item(1).is_number())
      settings_.refuse(
          key, "a pair is of two lengths. Write an expression in x alone, without brackets.");
    const std::vector<double> ends = settings_.numbers(key);
    if (ends[0] == ends[1]) return ends[0];
    return Profile([from = ends[0], to = ends[1], length](double x) {
      return std::lerp(from, to, x / length);
    });
  }

  void read_vessel(const std::string& name, const std::string& wall) {
    const std::string section = "vessel." + name;
    const auto key = [&](const char* part) { return section + "." + part; };
    check_name(key("from"), name);
    const int from = node_of(key("from"), settings_.value(key("from")));
    const Value& given = settings_.value(key("to"));
    std::vector<int> to;
    for (const Value& item : given.is_list() ? given.list() : Value::List{given})
      to.push_back(node_of(key("to"), item));
    if (std::count(to.begin(), to.end(), from) > 0)
      settings_.refuse(key("to"),
                       "the vessel ends at the node where it starts. Correct one, or make two "
                       "vessels of a loop.");
    if (settings_.has(key("case"))) return read_segment(settings_, name, from, to, plan_);
    if (to.size() > 1)
      settings_.refuse(
          key("to"),
          "only a vessel with a case of its own can have several outlets. Give one node.");
    NetworkVessel& vessel = network_.vessels.emplace_back(
        NetworkVessel{name, {from, to[0]}, settings_.number(key("length"))});
    const Profile radius = read_radius(key("radius"), vessel.length);
    vessel.ring = rings_along(rings_.read({section, wall}, radius), radius);
    vessel.profile_order = read_profile_order(
        settings_, settings_.has(key("friction")) ? key("friction") : "fluid.friction");
    if (settings_.has(key("loss"))) vessel.loss = settings_.number(key("loss"));
    if (const std::string cells = settings_.has(key("cells")) ? key("cells") : wall + ".cells";
        settings_.has(cells) && !settings_.is_auto(cells))
      vessel.cells = settings_.integer(cells);
    if (plan_.periodic_start || network_.steady()) return;
    if (settings_.has(key("initial_pressure")))
      vessel.initial_pressure = read_profile(settings_, key("initial_pressure"));
    if (settings_.has(key("initial_flow")))
      vessel.initial_flow = read_profile(settings_, key("initial_flow"));
  }

  /// Millimetres that are written as plain numbers show in the radii, and in the x of a table.
  void check_units() const {
    std::map<std::string, double> lengths;
    double longest = 0;
    std::pair<double, std::string> widest;
    for (const NetworkVessel& vessel : network_.vessels) {
      if (vessel.resolved) continue;
      longest = std::max(longest, lengths[vessel.name] = vessel.length);
      widest = std::max(widest, {vessel.ring(0).radius, vessel.name});
    }
    tell_of_unused_rows(settings_, 0, [&](const std::string& key) {
      const std::string vessel = table_name(key);
      return vessel.empty() ? longest : lengths.at(vessel);
    });
    if (is_unlike_an_artery(settings_, widest.first, 0))
      settings_.warn("vessel." + widest.second + ".radius",
                     fmt::format("{:g} {} is wider than any artery. Check the case's units, or "
                                 "write lengths with theirs, such as \"8 mm\".",
                                 widest.first, unit_name(dimension::length, settings_.units())));
  }

  /// A resolved vessel with several outlets starts only once.
  bool is_loose(int node) const {
    const std::vector<int>& branches = plan_.network.branches[node];
    return std::all_of(branches.begin(), branches.end(), [&](int v) {
      return network_.vessels[v].name == network_.vessels[branches[0]].name &&
             (branches.size() == 1 || network_.vessels[v].nodes[0] == node);
    });
  }

  /// A key that names the node.
  std::string key_at(int node) const {
    const NetworkVessel& vessel = network_.vessels[plan_.network.branches[node][0]];
    return fmt::format("vessel.{}.{}", vessel.name, vessel.nodes[0] == node ? "from" : "to");
  }

  std::vector<int> named_ends(const std::string& section) const {
    std::vector<int> found;
    for (const auto& [name, origin] : settings_.named_tables(section)) {
      if (!nodes_.contains(name))
        throw InputError(fmt::format(
            "{}: [{}.{}]: no vessel starts or ends at a node of this name. Correct it, or "
            "the vessel's `from` or `to`. The nearest is {}.",
            origin, section, printable(name), in_quotes(nearest(name, network_.nodes))));
      found.push_back(nodes_.at(name));
    }
    return found;
  }

  /// The node called inlet, or else the one that vessels only start from.
  int plain_inlet(const std::vector<char>& taken) const {
    if (nodes_.contains("inlet")) return nodes_.at("inlet");
    std::vector<char> fed = taken;
    for (const NetworkVessel& vessel : network_.vessels) fed[vessel.nodes[1]] = 1;
    std::vector<std::string> sources;
    for (std::size_t node = 0; node < fed.size(); ++node)
      if (fed[node] == 0) sources.push_back(network_.nodes[node]);
    if (sources.size() == 1) return nodes_.at(sources[0]);
    if (sources.empty())
      settings_.refuse("inlet.type",
                       "a vessel leads to every node, so the inlet is not known. Name its node, as "
                       "[inlet.NODE].");
    for (std::string& name : sources)
      name = fmt::format(
          "{} ({})", in_quotes(name),
          settings_.document().origin(key_at(nodes_.at(name))) + ", vessel " +
              printable(network_.vessels[plan_.network.branches[nodes_.at(name)][0]].name));
    settings_.refuse(
        "inlet.type",
        fmt::format(
            "no vessel leads to the nodes {}. Name the inlets, as [inlet.NODE]; or if a vessel is "
            "unconnected by mistake, correct its `from`.",
            join_some(sources)));
  }

  void check_connected(const std::vector<int>& inlets) const {
    const std::vector<int> parts = connected_parts(plan_.network);
    std::set<int> fed;
    for (const int node : inlets) fed.insert(parts[node]);
    for (const NetworkVessel& vessel : network_.vessels)
      if (!fed.contains(parts[vessel.nodes[0]]))
        settings_.refuse(
            "vessel." + vessel.name + ".from",
            fmt::format(
                "the vessel {} is not connected to any inlet: no chain of vessels leads to its "
                "nodes {} and {}. Correct their names, give it an inlet, or remove it.",
                in_quotes(vessel.name), in_quotes(network_.nodes[vessel.nodes[0]]),
                in_quotes(network_.nodes[vessel.nodes[1]])));
  }

  const Settings& settings_;
  NetworkCase& plan_;
  NetworkModel& network_;
  RingReader rings_;
  std::map<std::string, int> nodes_;
};

[[noreturn]] void refuse_unknown(const Settings& settings, const std::string& key, const char* kind,
                                 const std::string& name, const std::map<std::string, int>& known) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.push_back(entry.first);
  settings.refuse(key, fmt::format("there is no {} {}. Did you mean {}?", kind, in_quotes(name),
                                   in_quotes(nearest(name, names))));
}

void read_positions(const Settings& settings, NetworkCase& plan) {
  const std::vector<std::string> sections = settings.sections_for("node", plan.network.nodes);
  if (std::count(sections.begin(), sections.end(), "node") > 0) return;
  for (const std::string& section : sections)
    plan.network.positions.emplace_back(to_vector(settings.numbers(section + ".position")));
}

void read_probes(const Settings& settings, NetworkCase& plan) {
  std::map<std::string, int> numbers;
  for (const NetworkVessel& vessel : plan.network.vessels)
    numbers.emplace(vessel.name, &vessel - plan.network.vessels.data());
  for (int i = 0; i < settings.count("probe"); ++i) {
    const std::string key = fmt::format("probe[{}].vessel", i);
    const std::string name = name_of(settings.value(key));
    if (!numbers.contains(name)) refuse_unknown(settings, key, "vessel", name, numbers);
    const int vessel = numbers.at(name);
    plan.probes.push_back({vessel, plan.network.vessels[vessel].length *
                                       settings.number(fmt::format("probe[{}].at", i))});
  }
}

void read_graph(const Settings& settings, NetworkCase& plan) {
  begin_network(settings, 0, plan);
  NetworkReader reader(settings, plan);
  reader.read_vessels();
  const auto [inlets, outlets] = reader.find_ends();
  // Where a vessel takes the default, case.toml gives it, and has to start the same way.
  const std::string shared = "wall.reference_pressure";
  plan.network.fluid.reference_pressure =
      settings.has(shared) || settings.used().contains(shared)
          ? settings.number(shared)
          : plan.network.at_node(inlets[0]).first.reference_pressure;
  read_network_ends(settings, inlets, outlets, plan);
}

}  // namespace

NetworkCase read_network_case(const Settings& settings, double fixed_step) {
  NetworkCase network = plan_network(settings, fixed_step, read_graph);
  read_positions(settings, network);
  read_probes(settings, network);
  return network;
}

}  // namespace intima
