#include "intima/core/signals/waveform.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <numbers>
#include <random>

#include "intima/core/signals/time_signal.h"
#include "intima/core/text.h"
#include "support/files.h"

namespace intima::test {
namespace {

Signal signal_of(const fs::path& file, const std::string& keys = "",
                 UnitSystem units = UnitSystem::cgs) {
  Keys declared = signal_keys("inlet", "", {"t"});
  declared.push_back(Key("units", "").choice({"si", "cgs"}));
  const std::string text = fmt::format("units = '{}'\n[inlet]\nfile = '{}'\n{}",
                                       units == UnitSystem::si ? "si" : "cgs", file.string(), keys);
  return read_signal(Settings(Document::parse(text, "case.toml"), declared), "inlet",
                     dimension::flow(true), INFINITY);
}

Signal load(const std::string& bytes, const std::string& keys = "") {
  const Scratch scratch;
  return signal_of(scratch.write("w.csv", bytes), keys);
}

std::string file_mistake(const std::string& bytes, const std::string& keys = "") {
  return refusal([&] { load(bytes, keys); });
}

TEST(Waveform, ReadsWhatSpreadsheetsAndScannersSave) {
  // Each is 1.5, 4.5, -1.5, 1.5 ml/s at 0, 0.25, 0.5, 1 s, whose mean is 1.125.
  for (const std::string text :
       {"0,1.5\n0.25,4.5\n0.5,-1.5\n1,1.5",
        "t;q\r\n0;1,5\r\n0,25;4,5\r\n0,5;\u22121,5\r\n1;1,5\r\n;\r\n",
        "\"0\",\"1,5\"\r\"0,25\",\"4,5\"\r\"0,5\",\"-1,5\"\r\"1\",\"1,5\"\r",
        "0 1,5\n0,25 4,5\n0,5 -1,5\n1 1,5\n",
        "0, 1.5\n0.25, 4.5\n0.5, -1.5\n1, 1.5\n",
        "4 2\n  0.  1.5D0\n 2.5d-1 4.5E+00\n .5 -1.5\n 1. 1.5\n",
        "Patient 12, 2020\n\nt (ms),q [mL/min]\n2000,90\n2250,270\n# gap\n2500,-90\n3000,90\n",
        "#\n# time\tflow\n#  (s)\t(mm^3/sec)\n#\n0\t1500\n0.25\t4500\n0.5\t-1500\n1\t1500\n",
        "Time (ms) Volume flow (l/min)\n0 0.09\n250 0.27\n500 -0.09\n1000 0.09\n",
        "Heart rate,60\ntime\uFF08ms\uFF09,flow\n\uFF10,1.5\n250,4.5\n500,-1.5\n1000,1.5\n",
        "Heart rate,60\n\nsite,t,q\nCCA,0,1.5\nCCA,0.25,4.5\nCCA,0.5,-1.5\nCCA,1,1.5\n",
        "frame   Trigger time (ms)   Flow rate\n1 0 1.5\n2 250 4.5\n3 500 -1.5\n4 1000 1.5\n",
        "time,flow\nms,ml/s\n0,1.5\n250,4.5\n500,-1.5\n1000,1.5\n",
        "n,flow_ml_per_min,time_ms,phase\n1,90,0,a\n2,270,250,b\n3,-90,500,c\n4,90,1000,d\n",
        "Time (seconds),Flow (millilitres per minute)\n0,90\n0.25,270\n0.5,-90\n1,90\n",
        "0 s, 90 ml/min\n250 ms, 270 ml/min\n500 ms, -90 ml/min\n1 s, 90 ml/min\n",
        "0 ms 90 ml/min\n250 ms 270 ml/min\n500 ms -90 ml/min\n1000 ms 90 ml/min\n",
        "t;q\n0s;1,5ml/s\n0,25s;4,5ml/s\n0,5s;-1,5ml/s\n1s;1,5ml/s\n",
        "0,ms,90,ml/min\n250,ms,270,ml/min\n500,ms,-90,ml/min\n1000,ms,90,ml/min\n",
        "```csv\ntime,flow\n0,1.5\n0.25,4.5\n0.5,-1.5\n1,1.5\n```\n",
        "/*a*/\nFoamFile {v 2;}\n// t (ms)\n4\n(\n(0 1.5) (250 4.5)\n(500 -1.5) (1e3 1.5));",
        "flowRate table ((0 1.5) (0.25 4.5) (0.5 -1.5) (1 1.5));",
        "((0 (0 1.5 0)) (0.25 (0 4.5 0)) (0.5 (0 -1.5 0)) (1 (0 1.5 0)))",
        "t (ms),q (lpm) (mean),note\n0,0.09,\n250,0.27,\n500,-0.09,7\n1000,0.09,\n",
        "HR: 60 bpm\nphase (%),q\n0,1.5\n25,4.5\n50,-1.5\n100,1.5\n",
        "Milliseconds,flow per beat\n0,1.5\n250,4.5\n500,-1.5\n1000,1.5\n",
        "[[0, 1.5], [0.25, 4.5], [0.5, -1.5], [1, 1.5]]",
        "# flow in ml/min\n0 90\n0.25 270\n0.5 -90\n1 90 # closed\n",
        "d\351bit \340 l'entr\351e\nt (s);Q (cm\263/s)\n0;1,5\n0,25;4,5\n0,5;-1,5\n1;1,5\n"}) {
    SCOPED_TRACE(text);
    const Signal signal = load(text);
    EXPECT_NEAR(signal.period, 1, 1e-12);
    EXPECT_NEAR(signal.mean, 1.125, 1e-12);
    EXPECT_NEAR(signal(3.125), 3, 1e-9);
  }
}

TEST(Waveform, AFirstRowOfWholeNumbersNeedNotBeACountLine) {
  // Four rows follow the time 4, as they would follow SimVascular's count.
  EXPECT_DOUBLE_EQ(load("4;1\n4,25;2\n4,5;3\n4,75;2\n5;1\n").period, 1);
  EXPECT_DOUBLE_EQ(load("7;1\n7,25;2\n7,5;3\n7,75;2\n8;1\n").period, 1);
  EXPECT_DOUBLE_EQ(load("3;2\n0,5;1\n1,25;2\n1,5;1\n").period, 1);
  for (const int flow : {3, 9})
    EXPECT_DOUBLE_EQ(load(fmt::format("q,t\n{0},0\n1,0.25\n2,0.5\n{0},1\n", flow)).period, 1);
}

TEST(Waveform, ARowOfEmptyCellsIsBlank) {
  for (const std::string blank : {"\u00A0", "\u00A0,\u00A0", "\"\",\"\"", "'',''"})
    EXPECT_DOUBLE_EQ(load(fmt::format("8,5\n8.5,7\n{}\n9,5\n", blank)).mean, 6) << blank;
  EXPECT_THAT(file_mistake("8,5\n8\n\u00A0\n4,5\n"), HasSubstr("w.csv:"));
}

TEST(Waveform, AnyDialectGivesTheCleanNumbers) {
  std::mt19937 random(7);
  const auto pick = [&](std::vector<std::string> options) {
    return options[random() % options.size()];
  };
  for (int trial = 0; trial < 500; ++trial) {
    const std::string separator = pick({",", ";", "\t", " ", "   ", "; "});
    const std::string quote = pick({"", "", "\""});
    const std::string mark = separator == "," && quote.empty() ? "." : pick({".", ","});
    const std::string ending = pick({"\n", "\r\n", "\r"});
    std::string text = pick({"", "# note" + ending, fmt::format("A title{0}{0}", ending)});
    text += pick({"", fmt::format("time{}flow{}", separator, ending)});
    Waveform clean;
    for (int row = 0; row < 3 + trial % 30; ++row) {
      clean.times.push_back(0.37 * row + static_cast<double>(random() % 1000) / 4096);
      clean.values.push_back(std::normal_distribution(0.0, 1.0)(random) *
                             std::pow(10, trial % 13 - 8));
      text +=
          boost::replace_all_copy(fmt::format("{0}{1}{0}{2}{0}{3}{0}", quote, clean.times.back(),
                                              separator, clean.values.back()),
                                  ".", mark) +
          ending;
    }
    if (trial % 3 == 0) text.insert(0, "\xEF\xBB\xBF");
    if (trial % 3 == 1) {
      std::string wide = "\xFF\xFE";
      for (const char letter : text) wide += {letter, '\0'};
      text = wide;
    }
    const Waveform read = parse_waveform(decode_text(text), "w", {});
    ASSERT_EQ(read.times, clean.times) << text;
    ASSERT_EQ(read.values, clean.values) << text;
  }
}

TEST(Waveform, ReadsATableThatRunsAcrossOrHasAFooterOrGroupsItsDigits) {
  const Numbers values = {1250.25, 2, 3, 4, 5, 6, 7, 8};
  for (const std::string text :
       {"Time (ms),0,1,2,3,4,5,6,7\nFlow (ml/s),1250.25,2,3,4,5,6,7,8\n",
        "t (ms);q (ml/s)\n0;1 250,25\n1;2\n2;3\n3;4\n4;5\n5;6\n6;7\n7;8\n",
        "t (ms),q (ml/s)\n0,1250.25\n1,2\n2,3\n3,4\n4,5\n5,6\n6,7\n7,8\n\nStroke volume "
        "(ml),72\n"}) {
    const Waveform read = parse_waveform(text, "w", {.dimension = dimension::flow(true)});
    EXPECT_EQ(read.values, values) << text;
    EXPECT_EQ(read.time_unit, "ms");
    EXPECT_EQ(read.warnings.size(), text.ends_with("72\n") ? 1 : 0);
  }
  EXPECT_THAT(file_mistake("t,q\n0,1\n1,2\n2,1\n\nDescending\nt,q\n0,1\n1,2\n"),
              HasSubstr("w.csv:6: a second table"));
}

TEST(Waveform, SaysWhatIsWrongAndWhere) {
  EXPECT_THAT(file_mistake("0,1\n0.2,2\n0.1,3\n0.3,1\n"),
              AllOf(HasSubstr("w.csv:3:"), HasSubstr("backwards")));
  EXPECT_THAT(file_mistake("t,q\n0,1\n0.1,\n0.2,3\n0.3,1\n"),
              AllOf(HasSubstr("w.csv:3:"), HasSubstr("empty")));
  EXPECT_THAT(file_mistake("0,n/a\n0.1,2\n0.2,3\n"),
              AllOf(HasSubstr("w.csv:1:"), HasSubstr("not a number")));
  for (const std::string time : {"", "n/a", "NaN", "#DIV/0!", "about 0"})
    EXPECT_THAT(file_mistake(fmt::format("t,q\n{},1\n0.1,2\n0.2,3\n", time)), HasSubstr("w.csv:2:"))
        << time;
  EXPECT_THAT(file_mistake("site,t,q\nCCA,0\nCCA,0.1,2\nCCA,0.2,3\n"), HasSubstr("w.csv:2:"));
  EXPECT_THAT(file_mistake("0,1\n#N/A,2\n0.2,3\n0.3,1\n"), HasSubstr("w.csv:2:"));
  EXPECT_THAT(file_mistake("0,1\n0.1,nan\n0.2,3\n0.3,1\n"), HasSubstr("w.csv:2:"));
  EXPECT_THAT(file_mistake("0,1\n0.1,2,5\n0.2,3\n0.3,1\n"), HasSubstr("stray separator"));
  EXPECT_THAT(file_mistake("33 16\n0 1\n0.1 2\n0.2 3\n"), HasSubstr("announces 33 rows"));
  EXPECT_THAT(file_mistake(""), HasSubstr("two numbers"));
  EXPECT_THAT(file_mistake("t,p (mmHg)\n0,1\n1,2\n"), HasSubstr("measures something else"));
  EXPECT_THAT(file_mistake("t,q (ml/s)\n0,1\n1,2\n", "unit = 'l/min'"), HasSubstr("header"));
}

TEST(Waveform, AnAmbiguityNamesTheKeyThatSettlesIt) {
  const std::string columns = "t,left,right\n0,1,5\n1,1,5\n";
  EXPECT_THAT(file_mistake(columns), HasSubstr("inlet.column"));
  EXPECT_EQ(load(columns, "column = 'Right'").mean, 5);
  EXPECT_EQ(load(columns, "column = 2").mean, 1);
  const std::string commas = "0;1,500\n1;1,500\n";
  EXPECT_THAT(file_mistake(commas), HasSubstr("inlet.decimal"));
  EXPECT_EQ(load(commas, "decimal = 'comma'").mean, 1.5);
  EXPECT_EQ(load(commas, "decimal = 'point'").mean, 1500);
}

TEST(Waveform, ReadsTheLayoutsOfSvFsiAndOpenFoam) {
  const Signal series = signal_of(source_file("tests/faults/one-per-line.fcs"));
  EXPECT_DOUBLE_EQ(series.mean, 6.5);
  EXPECT_DOUBLE_EQ(series(0.25), 6);
  EXPECT_DOUBLE_EQ(signal_of(source_file("tests/faults/brackets.dat")).mean, 8.5e-6);
  EXPECT_THAT(file_mistake("3\n(\n(0 1)\n(1 2)\n)\n"), HasSubstr("3 rows are announced"));
  EXPECT_THAT(file_mistake("(\n(0 1)\n(1 2)\n"), HasSubstr("not closed"));
  EXPECT_THAT(file_mistake("(\n(0 1)\n(1 x)\n(2 1)\n)"), HasSubstr("w.csv:3:"));
  EXPECT_THAT(file_mistake("((0 1) (1 2))\n((0 3) (1 4))"), HasSubstr("one table"));
}

std::string told(const Signal& signal) {
  return join(signal.warnings);
}

TEST(Waveform, WhatIsUnusedOrAssumedIsSaid) {
  EXPECT_THAT(told(load("t,area,flow\n0,7,1\n1,7,1\n")), HasSubstr("Unused: column 2 \"area\""));
  EXPECT_THAT(told(load("t,pressure\n0,1\n1,1\n")), HasSubstr("inlet.type"));
  EXPECT_THAT(told(load("0,1\n300,2\n900,1\n")), HasSubstr("inlet.time_unit"));
  EXPECT_THAT(told(load("-2,1\n-1,2\n0,3\n1,1\n", "periodic = false")),
              HasSubstr("2 of its samples"));
  EXPECT_THAT(told(load("k,amplitude,phase\n0,1,0\n1,1,90\n", "period = 1")), HasSubstr("radians"));
  EXPECT_THAT(told(load("Heart rate: 75 bpm\nt,q\n0,1\n0.2,5\n0.5,1\n")),
              HasSubstr("inlet.period = 0.8"));
  EXPECT_THAT(told(load("0,1\n0.2,50\n0.4,1.2\n0.6,1.1\n")), HasSubstr("before the period's end"));
  EXPECT_THAT(file_mistake("t (s),q\n0 s,1\n1 mm,1\n"), HasSubstr("w.csv:3:"));
  const fs::path beat = source_file("tests/faults/beat.csv");
  EXPECT_THAT(told(signal_of(beat, "period = 0.3")),
              AllOf(HasSubstr("60 samples are dropped"), HasSubstr("inlet.heart_rate")));
  EXPECT_THAT(told(signal_of(beat, "period = 3")), HasSubstr("gap of 2.1 s"));
  EXPECT_EQ(told(signal_of(beat, "period = 0.91")), "");
}

TEST(Signal, AHeartRatePlaysTheWholeBeat) {
  const fs::path file = source_file("tests/faults/beat.csv");
  for (const std::string rate : {"120", "'120 bpm'", "'2 Hz'", "'120 beats/min'"}) {
    const Signal fast = signal_of(file, "heart_rate = " + rate);
    EXPECT_DOUBLE_EQ(fast.period, 0.5);
    EXPECT_NEAR(fast(0.6), 13, 1e-9);
    EXPECT_EQ(fast.mean, signal_of(file).mean);
  }
}

TEST(Signal, PlacesInACycleNeedItsPeriod) {
  for (const auto& [heading, first, spacing, rows] :
       std::vector<std::tuple<std::string, double, double, int>>{{"Frame", 1, 1, 20},
                                                                 {"n", 0, 1, 20},
                                                                 {"Cardiac phase (%)", 0, 5, 21},
                                                                 {"t/T", 0, 0.05, 20},
                                                                 {"phase", 0, 0.05, 21},
                                                                 {"angle (deg)", 0, 18, 20},
                                                                 {"", 1, 1, 20}}) {
    std::string text = heading.empty() ? "" : heading + ",flow\n";
    for (int i = 0; i < rows; ++i)
      text += fmt::format("{},{}\n", first + i * spacing, i == 5 ? 9 : 1);
    EXPECT_THAT(heading.empty() ? told(load(text)) : file_mistake(text), HasSubstr("inlet.period"))
        << text;
    EXPECT_NEAR(load(text, "period = 0.8")(0.2), 9, 1e-9) << text;
    EXPECT_NEAR(load(text, "time_unit = 'ms'").period, 1e-3 * spacing * (rows - 1), 1e-12) << text;
  }
}

TEST(Signal, TheHeartbeatOfARecordingIsItsMeanBeat) {
  std::mt19937 random(4);
  std::normal_distribution<double> scatter;
  for (int beats = 1; beats <= 24; ++beats) {
    std::string text = "time (s),flow (ml/s)\n";
    double start = 0;
    for (int beat = 0; beat < beats; ++beat) {
      const double length = 0.8 * (1 + 0.03 * scatter(random));
      const double height = 8 * (1 + 0.1 * scatter(random));
      for (int i = 0; i < 50; ++i)
        text += fmt::format("{},{}\n", start + length * i / 50,
                            5 + 0.05 * scatter(random) +
                                height * std::exp(-std::pow((i - 10) / 4.0, 2)) +
                                3 * std::exp(-std::pow((i - 27) / 4.0, 2)));
      start += length;
    }
    const Signal signal = load(text + fmt::format("{},5\n", start));
    EXPECT_DOUBLE_EQ(signal.period, start) << "no sample is dropped";
    EXPECT_NEAR(signal.heartbeat() * beats / start, 1, 0.04) << beats;
    EXPECT_EQ(told(signal).find("beats that differ") != std::string::npos, beats > 1);
  }
}

TEST(Signal, OpenEndsAreJoinedWithoutChangingTheMean) {
  const Signal joined = load("0,1\n0.1,5\n0.7,2\n1,3\n");
  double mean = 0;
  for (const double value : joined.sample(1, 1000)) mean += value / 1000;
  EXPECT_NEAR(mean, 0.3 + 2.1 + 0.75, 1e-12);
  EXPECT_EQ(joined(0), joined(1));
  EXPECT_EQ(joined.warnings.size(), 1);
  EXPECT_DOUBLE_EQ(load("0,1\n0.5,3\n", "period = 1")(0.75), 2);
  EXPECT_EQ(load("0,1\n0.5,3\n", "periodic = false")(0.75), 3);
}

TEST(Signal, SamplesAndSeriesAgreeWithTheFunctionTheyDescribe) {
  const auto exact = [](double t) { return 2 + 3 * std::sin(4 * std::numbers::pi * t + 0.5); };
  std::string samples;
  for (int i = 0; i <= 64; ++i) samples += fmt::format("{} {}\n", i / 128.0, exact(i / 128.0));
  const std::string modes =
      fmt::format("0 0.5\n1 0\n2\n1 0\n{} {}\n", 3 * std::sin(0.5), -3 * std::cos(0.5));
  for (const Signal& signal : {load(samples), load(modes),
                               load("k,amplitude,phase_rad\n0,2,0\n1,3,0.5\n", "period = 0.5")}) {
    EXPECT_NEAR(signal.mean, 2, 1e-12);
    for (const double t : {0.003, 0.499, 1.777, -0.2}) EXPECT_NEAR(signal(t), exact(t), 2e-6);
  }
}

TEST(Waveform, FilesOfPublicProjectsHaveTheirPeriodAndMean) {
  if (outside_reference("waveforms").empty())
    GTEST_SKIP() << "INTIMA_REFERENCE_DIR has no waveforms";
  for (const auto& [name, period, mean] : std::vector<std::tuple<std::string, double, double>>{
           {"simvascular_bifurcation_inflow.flow", 1.1, -10.3214},
           {"simvascular_api_inflow.flow", 0.588, 8.7477},
           {"svmultiphysics_lumen_inlet.flow", 1, -62.8319},
           {"svmultiphysics_lumen_inlet.fcs", 1, -62.8319},
           {"svfsi_valve_pbc.dat", 0.76, -7130.45},
           {"openbf_adan56_inlet.dat", 1, 1.12901e-4},
           {"vampy_ICA_values", 0.951, 1},
           {"arteryfe_example_inlet.csv", 0.917, 6.04682},
           {"svzerod_target_pressure_ar_sys.csv", 0.689655, 8655.53}}) {
    const Signal signal = signal_of(outside_reference("waveforms/" + name));
    EXPECT_NEAR(signal.period / period, 1, 1e-5) << name;
    EXPECT_NEAR(signal.mean / mean, 1, 1e-5) << name;
    EXPECT_EQ(signal.beat, 0) << name;
  }
}

}  // namespace
}  // namespace intima::test
