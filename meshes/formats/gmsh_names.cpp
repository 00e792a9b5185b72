#include "intima/meshes/formats/gmsh_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "intima/core/text.h"

namespace intima {
namespace {

const std::string section = "geometry.names.";

template <typename Element>
std::string list_groups(const GmshFile& mesh, const std::vector<Element>& elements,
                        const std::string& kind) {
  std::set<std::string> names;
  for (const Element& element : elements)
    names.insert(element.name.empty() ? "cells without a name" : in_quotes(element.name));
  const std::string list = names.empty() ? "none" : join_some({names.begin(), names.end()});
  if (mesh.has_groups) return fmt::format("The physical {} found are: {}.", kind, list);
  return fmt::format(
      "The mesh has no physical groups (format 2.2 loses them under -save_all). The numbers of its "
      "{} are: {}.",
      kind, list);
}

template <typename Element>
void rename(const Settings& settings, const std::vector<std::string>& ours,
            const std::string& found, std::vector<Element>& elements) {
  std::map<int, std::string> theirs;
  for (const Element& element : elements) theirs.try_emplace(element.number, element.name);
  std::map<int, std::string> renamed;
  for (const std::string& name : ours) {
    if (!settings.has(section + name)) continue;
    const Value& given = settings.value(section + name);
    for (const Value& item : given.is_list() ? given.list() : Value::List{given}) {
      const auto matching = [&](const auto& matches) {
        std::vector<int> numbers;
        for (const auto& [number, own] : theirs)
          if (!own.empty() && matches(number, own)) numbers.push_back(number);
        return numbers;
      };
      // The exact name wins over another case, and that over a number in quotes.
      auto numbers = matching([&](int, const std::string& own) { return item.is(own); });
      if (numbers.empty() && item.is_text())
        numbers = matching([&](int, const std::string& own) {
          return plain_name(own) == plain_name(item.text());
        });
      if (numbers.empty())
        numbers = matching([&](int number, const std::string&) {
          return item.is_text() ? item.is(std::to_string(number)) : item.number() == number;
        });
      if (numbers.empty())
        settings.refuse(section + name,
                        fmt::format("the mesh has no {}. {} Give one of them.",
                                    item.is_text() ? in_quotes(item.text()) : item.toml(), found));
      for (const int number : numbers)
        if (renamed.try_emplace(number, name).first->second != name)
          settings.refuse(section + name,
                          fmt::format("{} is the {} already. Give each group one part.",
                                      in_quotes(theirs[number]), renamed[number]));
    }
  }
  const bool all_listed = std::all_of(ours.begin(), ours.end(), [&](const std::string& name) {
    return settings.has(section + name);
  });
  for (const auto& [number, own] : theirs)
    if (all_listed || (std::count(ours.begin(), ours.end(), plain_name(own)) > 0 &&
                       settings.has(section + plain_name(own))))
      renamed.try_emplace(number, own + unlisted_mark);
  for (Element& element : elements)
    if (renamed.contains(element.number)) element.name = renamed[element.number];
}

}  // namespace

Keys part_name_keys(const PartNames& names) {
  Keys keys;
  for (const auto& [kind, list] : {std::pair("curves", names.curves), {"surfaces", names.surfaces}})
    for (const std::string& name : list)
      keys.push_back(Key(section + name,
                         fmt::format("The mesh's physical {} that are `{}`, by name or by number.",
                                     kind, name))
                         .integer()
                         .text()
                         .list(1, 1000, true));
  return keys;
}

void rename_parts(const Settings& settings, const PartNames& names, GmshFile& mesh) {
  rename(settings, names.curves, list_curves(mesh), mesh.edges);
  rename(settings, names.surfaces, list_surfaces(mesh), mesh.cells);
  if (!mesh.has_groups)
    settings.warn("geometry.file",
                  "the mesh has no physical groups, so the numbers in geometry.names are taken for "
                  "those of its curves and surfaces.");
}

std::string plain_name(const std::string& name) {
  return lower_case(trim(name));
}

std::string list_curves(const GmshFile& mesh) {
  return list_groups(mesh, mesh.edges, "curves");
}

std::string list_surfaces(const GmshFile& mesh) {
  return list_groups(mesh, mesh.cells, "surfaces");
}

}  // namespace intima
