#include "intima/core/settings/settings.h"

#include <random>

#include "intima/core/settings/expression.h"
#include "intima/core/settings/profile.h"
#include "support/files.h"

namespace intima::test {
namespace {

Settings parse(const std::string& text, const std::vector<std::string>& assignments = {}) {
  Document document = Document::parse(text, "case.toml");
  for (const auto& assignment : assignments) document.set(assignment);
  return {document,
          {Key("units", "").choice({"si", "cgs"}).by_default("si"),
           Key("wall.density", "").number(dimension::density).above(0).required(),
           Key("wall.ends", "").choice({"clamped", "free"}).list(2, 2, true).by_default("free"),
           profile_key("wall.thickness", "", dimension::length).above(0).by_default(1),
           Key("wall.file", "").path(), Key("mesh.cells", "").integer().list(2, 2).or_auto(),
           Key("probe[].name", "").text().required()}};
}

std::string mistake(const std::string& text) {
  return refusal([&] { parse(text); });
}

TEST(Settings, NamesFileLineKeyAndMend) {
  EXPECT_THAT(mistake("[wall]\ndensty = 1"),
              AllOf(HasSubstr("case.toml:2: wall.densty: unknown key"), HasSubstr("wall.density?"),
                    Not(HasSubstr("missing"))));
  EXPECT_THAT(mistake("[wall]\n\ndensity = -1"),
              AllOf(HasSubstr("case.toml:3: wall.density"), HasSubstr("above 0")));
  EXPECT_THAT(mistake("[wall]\ndensity = true"), HasSubstr("Give a number"));
  EXPECT_THAT(mistake("[wall]\ndensity = nan"), HasSubstr("Give a number"));
  EXPECT_THAT(mistake("\n[wall]"), HasSubstr("case.toml:2: wall.density: missing"));
  EXPECT_THAT(mistake("[wall]\ndensity = 1,5"), HasSubstr("case.toml:2:"));
  EXPECT_THAT(mistake("[wall]\ndensity = 1\nends = 'clampd'"),
              HasSubstr("Did you mean \"clamped\""));
  EXPECT_THAT(mistake("[wall]\ndensity = 1\nthickness = '1 + z'"),
              HasSubstr(":3: wall.thickness: cannot read"));
  EXPECT_THAT(mistake("[wall]\ndensity = 1\nfile = 'absent'"),
              HasSubstr(":3: wall.file: there is no file"));
  EXPECT_THAT(mistake("wall.density = 1\nmesh.cells = [1.5, 2]"), HasSubstr("whole number"));
  EXPECT_THAT(mistake("wall.density = 1\n[probe]\nname = 'a'"), HasSubstr("[[probe]]"));
  EXPECT_THAT(mistake("wall.density = 1\n[[probe]]"), HasSubstr("probe[0].name: missing"));
}

TEST(Settings, ReportsEveryMistakeAtOnceInOrder) {
  EXPECT_THAT(mistake("[wall]\nends = 3\ndensity = 0\n[mesh]\ncell = 1"),
              testing::MatchesRegex("case.toml:2.*\ncase.toml:3.*\ncase.toml:5.*"));
}

TEST(Settings, ConvertsUnitsAndIgnoresTheCaseOfChoices) {
  const Settings settings =
      parse("units = 'CGS'\n[wall]\ndensity = '1060 kg/m^3'\nends = 'Clamped'\nthickness = '3 mm'");
  EXPECT_DOUBLE_EQ(settings.number("wall.density"), 1.06);
  EXPECT_DOUBLE_EQ(read_profile(settings, "wall.thickness")(7), 0.3);
  EXPECT_EQ(settings.text("wall.ends"), "clamped");
  EXPECT_THAT(mistake("wall.density = '3 mm'"), HasSubstr("kg/m^3"));
}

TEST(Settings, SetTakesTomlOrABareString) {
  const Settings settings = parse("wall.density = 1", {"wall.ends=clamped", "mesh.cells=[96,12]",
                                                       "wall.density=.5", "probe[0].name=a b"});
  EXPECT_EQ(settings.text("wall.ends"), "clamped");
  EXPECT_EQ(settings.numbers("mesh.cells"), (Numbers{96, 12}));
  EXPECT_EQ(settings.number("wall.density"), 0.5);
  EXPECT_EQ(settings.text("probe[0].name"), "a b");
}

TEST(Settings, WrittenCaseReadsBackExactly) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double density = std::exp(std::uniform_real_distribution(-60.0, 60.0)(random));
    std::string name = "\u00e9";
    for (int i = 0; i < 8; ++i) name += static_cast<char>(1 + random() % 127);
    const Settings first = parse("wall.density = " + Value(density).toml() +
                                 "\n[[probe]]\nname = " + Value(name).toml());
    ASSERT_EQ(first.unused().size(), 2);
    first.value("wall.density");
    first.value("probe[0].name");
    const Settings second = parse(first.toml());
    ASSERT_EQ(second.number("wall.density"), density);
    ASSERT_EQ(second.text("probe[0].name"), name);
  }
}

TEST(Settings, AnyNameOfATableAndAnyTextReadBackExactly) {
  const Keys named = {Key("end.label", "").text().per_name()};
  const std::vector<std::string> signs = {"a", "7", " ",  ".",    "\"", "'",  "\\",
                                          "=", "#", "\n", "\x7F", "é",  "血", "]"};
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    std::string name = "x";
    for (unsigned count = random() % 6; count > 0; --count) name += signs[random() % signs.size()];
    const Settings given(Document::parse("end.label = 'plain'\nend." + toml_key(name) +
                                             ".label = " + Value(name + "!").toml(),
                                         "case.toml"),
                         named);
    const auto labels = [&](const Settings& settings) {
      const auto sections = settings.sections_for("end", {"other", name});
      return settings.text(sections[0] + ".label") + settings.text(sections[1] + ".label");
    };
    ASSERT_EQ(labels(given), "plain" + name + "!");
    ASSERT_EQ(labels(Settings(Document::parse(given.toml(), "case.toml"), named)), labels(given));
  }
}

TEST(Profile, InterpolatesATableAndGuardsItsRange) {
  EXPECT_DOUBLE_EQ(read_profile(parse("wall = {density = 1, thickness = [[0, 1], [2, 3]]}"),
                                "wall.thickness")(0.5),
                   1.5);
  const Profile thinning =
      read_profile(parse("wall = {density = 1, thickness = '1 - x'}"), "wall.thickness");
  EXPECT_THAT(refusal([&] { thinning(2); }), HasSubstr("wall.thickness: it is -1 at x = 2"));
}

TEST(Expression, RefusesWhatWouldBeMisread) {
  EXPECT_DOUBLE_EQ(Expression("t <= 1 ? cos(pi * t) : 0", {"t"})({1}), -1);
  for (const char* text : {"t = 1 ? 2 : 3", "0,5 * t", "", "sin(t", "0 < t > 1", "0 == t == 1"})
    EXPECT_THAT(refusal([&] { Expression(text, {"t"})({0}); }), HasSubstr("cannot read")) << text;
  EXPECT_THAT(refusal([] { Expression("1 / t", {"t"})({0}); }), HasSubstr("not finite at t = 0"));
}

TEST(Expression, ReadsWhatIsWrittenOnPaper) {
  for (const double t : {0.5, 1.0, 1.5, 2.5, 4.0}) {
    const auto value = [t](const char* text) { return Expression(text, {"t"})({t}); };
    EXPECT_EQ(value("1 < t < 3 ? 5 : 7"), t > 1 && t < 3 ? 5 : 7);
    EXPECT_EQ(value("2 * (3 >= t >= min(1, 2) > 0) + if(0 < (t - 1) < 1 || t > 3, 1, 0)"),
              2 * (t <= 3 && t >= 1) + ((t > 1 && t < 2) || t > 3));
    EXPECT_EQ(value("t < 1 ? 2 : 1 \u2264 t \u2264 2 ? 3 : 4"), t < 1 ? 2 : (t <= 2 ? 3 : 4));
    EXPECT_DOUBLE_EQ(value("\u2212t\u00B2 \u00D7 2**3^2 \u2013 log(exp(\u03C0))"),
                     -t * t * 512 - std::acos(-1));
  }
}

TEST(Settings, ReadACaseThatCameThroughAWordProcessor) {
  const Settings settings = parse(
      "```toml\nunits =\u00A0\u201CCGS.\u201D\n[wall]\ndensity\u00A0= \"1.5\"\nends = '\uFF46ree'\n"
      "thickness = '3\u202Fmm'\n[[probe]]\nname = \"it\u2019s\u00A0a \u201Cname\u201D\"\n```\n");
  EXPECT_EQ(settings.number("wall.density"), 1.5);
  EXPECT_EQ(settings.text("wall.ends"), "free");
  EXPECT_DOUBLE_EQ(settings.number("wall.thickness"), 0.3);
  EXPECT_EQ(settings.text("probe[0].name"), "it\u2019s\u00A0a \u201Cname\u201D");
}

TEST(Units, HaveBracketsDotsSuperscriptsAndNames) {
  const Dimension resistance = dimension::pressure / dimension::flow(true);
  const double mmhg = 133.322387415;
  for (const auto& [text, si] : std::vector<std::pair<std::string, double>>{
           {"13 mmHg/(ml/s)", 13e6 * mmhg},
           {"2 Pa/(m^3/s)", 2},
           {"1 mmHg/(L/min)", 6e4 * mmhg},
           {"1 mmHg/L/min", 6e4 * mmhg},
           {"1 mmHg/ml*s", 1e6 * mmhg},
           {"1 Wood units", 6e4 * mmhg},
           {"3 dyn\u00B7s\u00B7cm\u207B\u2075", 3e5},
           {"3 dyn.s.cm-5", 3e5},
           {"3 dyn-s/cm^5", 3e5},
           {"3 [g cm^{-4} s^(-1)]", 3e5},
           {"3 g/cm^4 s", 3e5},
           {"1 (mm Hg\u22C5s)/mL", 1e6 * mmhg},
           {"1e3 kilopascal seconds per cubic metre", 1e6},
           {"1 Pa (m3/s)^-1", 1},
           {"1\u00A0millimetres of mercury per (litre per minute)", 6e4 * mmhg}}) {
    EXPECT_TRUE(is_quantity(text)) << text;
    EXPECT_NEAR(parse_quantity(text, resistance, UnitSystem::si) / si, 1, 1e-12) << text;
  }
  for (const char* text : {"1 Pa/(m^3/s", "1 Pa s/m^3)", "1 Pa s//m^3", "1 Pa s/m^",
                           "1 000 Pa s/m3", "1,5 Pa s/m3", "1 Pa/(m^3 s)"})
    EXPECT_NE(refusal([&] { parse_quantity(text, resistance, UnitSystem::si); }), "no error")
        << text;
}

TEST(Units, AnyNestingGivesTheProductOfItsParts) {
  const std::vector<std::tuple<std::string, double, Dimension>> names = {
      {"cm", 1e-2, dimension::length},
      {"minutes", 60, dimension::time},
      {"kPa", 1e3, dimension::pressure},
      {"\u00B5l", 1e-9, dimension::volume},
      {"g", 1e-3, dimension::mass}};
  std::mt19937 random(2);
  for (int trial = 0; trial < 500; ++trial) {
    auto [text, size, dimension] = names[random() % names.size()];
    for (int depth = 0; depth < 4; ++depth) {
      const auto& [name, factor, other] = names[random() % names.size()];
      const bool divides = random() % 2 == 0;
      text =
          std::string(name).append(divides ? "/(" : " [").append(text).append(divides ? ")" : "]");
      size = divides ? factor / size : factor * size;
      dimension = divides ? other / dimension : other * dimension;
    }
    ASSERT_NEAR(unit_factor(text, dimension, UnitSystem::si) / size, 1, 1e-12) << text;
  }
}

TEST(Units, MatchTheirDefinitions) {
  namespace dim = dimension;
  EXPECT_NEAR(parse_quantity("760 mmHg", dim::pressure, UnitSystem::si), 101325, 0.02);
  EXPECT_DOUBLE_EQ(parse_quantity("4 cP", dim::viscosity, UnitSystem::cgs), 0.04);
  EXPECT_DOUBLE_EQ(parse_quantity("6L/min", dim::flow(true), UnitSystem::cgs), 100);
  EXPECT_DOUBLE_EQ(unit_factor("dyn\u00b7s/cm^5", dim::pressure / dim::flow(true), UnitSystem::si),
                   1e5);
  EXPECT_DOUBLE_EQ(unit_factor("cm\u00b3 s\u207b\u00b9", dim::flow(true), UnitSystem::si), 1e-6);
  EXPECT_DOUBLE_EQ(unit_factor("MPa", dim::pressure, UnitSystem::si), 1e6);
  EXPECT_THAT(refusal([] { unit_factor("mpa", dim::pressure, UnitSystem::si); }),
              HasSubstr("not a known unit"));
}

TEST(Units, EveryPrintedNameParsesToOne) {
  for (const UnitSystem system : {UnitSystem::si, UnitSystem::cgs}) {
    for (int code = 0; code < 125; ++code) {
      const Dimension dimension{code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2};
      if (dimension == dimension::none || dimension == dimension::energy) continue;
      EXPECT_NEAR(unit_factor(unit_name(dimension, system), dimension, system), 1, 1e-12);
    }
  }
}

}  // namespace
}  // namespace intima::test
