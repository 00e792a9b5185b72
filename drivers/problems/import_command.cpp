// `intima import`.
#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/drivers/commands/commands.h"
#include "intima/importers/deck.h"
#include "intima/importers/import.h"

namespace intima {

int import_command(const Arguments& arguments, const Console& console) {
  const std::filesystem::path source = arguments.subject;
  const std::filesystem::path target = case_to_write(arguments, source.stem().string());
  ImportedCase imported = import_case(read_text(source, largest_deck), source, target);
  imported.files[target] = imported.text;
  write_new_files(imported.files);
  for (const std::string& note : imported.notes) console.errors << "warning: " << note << '\n';
  if (!imported.unused.empty())
    console.out
        << "These entries have no effect on the physics, and are listed at the end of the case:\n";
  for (const std::string& entry : imported.unused) console.out << "  " << entry << '\n';
  console.out << fmt::format("Wrote {0}. Read it, then: intima check {0}\n", target.string());
  return 0;
}

}  // namespace intima
