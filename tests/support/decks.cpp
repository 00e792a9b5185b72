#include "support/decks.h"

#include "intima/core/settings/document.h"

namespace intima::test {

Decks::Decks(const std::string& main) : main_(main) {
  fs::copy(source_file("tests/faults/imports"), scratch.path(), fs::copy_options::recursive);
}

void Decks::change(const std::string& file, const std::string& from, const std::string& to) const {
  std::string text = contents(scratch.path() / main_.parent_path() / file);
  write(file, text.replace(text.find(from), from.size(), to));
}

void Decks::write(const std::string& file, const std::string& text) const {
  scratch.write(main_.parent_path() / file, text);
}

Exit Decks::import() const {
  for (const char* made : {"case.toml", "case.vtu", "case-inflow-1.vtu"})
    fs::remove(scratch / made);
  return intima(scratch, {"import", main_, "-o", "case.toml"});
}

Value Decks::value(const std::string& key) const {
  return Document::read(scratch / "case.toml").value(key);
}

Results Decks::run(const Words& assignments) const {
  const Exit exit = import();
  EXPECT_EQ(exit.code, 0) << exit.errors;
  return {scratch / "case.toml",
          assignments + Words{"output.report=false", "output.fields_every=0"}};
}

}  // namespace intima::test
