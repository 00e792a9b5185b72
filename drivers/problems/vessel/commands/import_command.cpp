// `intima import`.
#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/drivers/commands/commands.h"
#include "intima/drivers/problems/network/import/network_import.h"
#include "intima/meshes/formats/mesh_text.h"

namespace intima {

namespace {

ImportedCase import_text(const std::string& text, const std::filesystem::path& source,
                         const std::filesystem::path& target) {
  const std::string ending = lower_case(source.extension().string());
  const std::string plain = plain_typography(text);
  if (ending == ".yml" || ending == ".yaml" ||
      ("\n" + plain).find("\nnetwork:") != std::string::npos)
    return import_openbf(parse_yaml(plain, source.string()), source.parent_path(), target);
  if (is_svoned(plain)) return import_svoned(plain, source.string());
  DeckEntry deck = trim(text).starts_with('<') ? parse_deck_xml(text, source.string())
                                               : parse_inp(plain, source.string());
  if (deck.find("number of timesteps") != nullptr) deck = from_svsolver(deck, source.parent_path());
  return import_deck(deck, source.parent_path(), target);
}

}  // namespace

int import_command(const Arguments& arguments, const Console& console) {
  const std::filesystem::path source = arguments.subject;
  const std::filesystem::path target = case_to_write(arguments, source.stem().string());
  const std::string text = without_code_fences(read_text(source, largest_deck));
  if (source.filename().string().starts_with("rcrt"))
    throw InputError(source.string() +
                     ": it holds outlets alone. Import the deck that lies beside it.");
  const ImportedCase imported = import_text(text, source, target);
  std::map<std::filesystem::path, std::string> files = {{target, imported.text}};
  if (imported.mesh)
    files[std::filesystem::path(target).replace_extension(".vtu")] = vtu_bytes(*imported.mesh);
  write_new_files(files);
  for (const std::string& note : imported.notes) console.errors << "warning: " << note << '\n';
  if (!imported.unused.empty())
    console.out << "These entries have no equivalent, and are listed at the end of the case:\n";
  for (const std::string& entry : imported.unused) console.out << "  " << entry << '\n';
  console.out << fmt::format("Wrote {0}. Read it, then: intima check {0}\n", target.string());
  return 0;
}

}  // namespace intima
