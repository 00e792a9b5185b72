#include "intima/importers/network_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::size_t most_imported_probes = 100;

}  // namespace

std::string NetworkText::free_name(std::string name, std::set<std::string>& taken) {
  name = valid_utf8(name.substr(0, 60));
  std::replace_if(
      name.begin(), name.end(),
      [](unsigned char letter) {
        return letter < ' ' || letter == 0x7F || letter == '[' || letter == '.';
      },
      '_');
  std::string found = name;
  for (std::size_t n = taken.size(); found.empty() || !taken.insert(found).second; ++n)
    found = fmt::format("{}_{}", name, n);
  return found;
}

Value NetworkText::share(const std::string& key) {
  std::map<std::string, std::size_t> counts;
  Value most;
  for (const auto& [name, entries] : vessels) {
    const auto found = std::find_if(entries.begin(), entries.end(),
                                    [&](const auto& entry) { return entry.first == key; });
    if (found == entries.end()) return {};
    if (++counts[found->second.toml()] > counts[most.toml()]) most = found->second;
  }
  if (2 * counts[most.toml()] <= vessels.size()) return {};
  for (auto& [name, entries] : vessels)
    std::erase_if(entries, [&](const auto& entry) {
      return entry.first == key && entry.second.toml() == most.toml();
    });
  return most;
}

ImportedCase NetworkText::finish(std::vector<std::string> unused) {
  begin("network", units_);
  if (const Value order = share("friction"); !order.empty()) fluid.emplace_back("friction", order);
  fluid.insert(fluid.begin(), {"model", "navier-stokes"});
  add_all("fluid", fluid);
  Entries wall = {{"poisson_ratio", 0.5}};
  for (const char* key : {"law", "thickness", "young_modulus", "reference_pressure", "damping"})
    if (const Value value = share(key); !value.empty()) wall.emplace_back(key, value);
  add_all("wall", wall);
  for (const auto& [name, entries] : inlets) add_all("inlet." + toml_key(name), entries);
  for (const auto& [table, rows] :
       {std::pair("vessel", &vessels), std::pair("outlet", &outlets), std::pair("node", &nodes)}) {
    if (!rows->empty()) text_.begin(table);
    for (const auto& [name, entries] : *rows) text_.add_table(name, entries);
  }
  add_all("time", time);
  add_all("output", output);
  const std::size_t probes = std::min(vessels.size(), most_imported_probes);
  for (std::size_t k = 0; k < probes; ++k) {
    const std::string& name = vessels[k * vessels.size() / probes].first;
    add_all("[probe]", {{"name", name}, {"vessel", name}, {"at", 0.5}});
  }
  return take(std::move(unused));
}

}  // namespace intima
