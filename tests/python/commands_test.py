"""run, check, compare and load, against the command line."""
import gc
import html
import json
import pickle
import random
import shutil
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest

import intima
from support import (PULSE, QUIET, SMALL, SOURCE, TUBE, call, command_line, gap, measured, run,
                     script, wall)


def assert_same_tables(result, other):
    assert result.tables.keys() == other.tables.keys()
    for name, table in result.tables.items():
        np.testing.assert_equal(table, other.tables[name], name)


def test_a_path_and_a_dict_give_the_numbers_of_the_command_line():
    command_line("run", PULSE, SMALL, "-o", "out")
    expected = np.genfromtxt("out/probes.csv", delimiter=",", names=True, deletechars="")
    for case in (PULSE, str(PULSE), tomllib.loads(PULSE.read_text()), intima.load(PULSE)):
        result = run(case)
        assert result.summary["status"] == "completed"
        assert list(result.tables["probes"]) == list(expected.dtype.names)
        for name, column in result.tables["probes"].items():
            assert np.array_equal(column, expected[name])
        assert_same_tables(result, intima.load("out"))
    assert_same_tables(run(result.case, base={}), result)


@pytest.mark.filterwarnings("ignore::intima.CaseWarning")
@pytest.mark.parametrize("name, changes, table, column", [
    ("adan56", {"time.end": 0.01}, "vessel_statistics", "vessel"),
    ("string-plucked", {}, "balance", "energy"),
    ("half-spaces-2d", {"time.end": 5e-07}, "energy", "energy"),
    ("carotid", {"time.steady": True}, "axis", "velocity"),
])
def test_every_problem_gives_its_tables(name, changes, table, column):
    result = run(intima.example(name), changes, QUIET)
    assert len(result.tables[table][column]) > 0
    assert {len(column) for column in result.tables["probes"].values()} == {
        1 if "time.steady" in changes else result.summary["steps"] + 1}


def test_the_wall_of_a_vessel_in_3d_is_a_table():
    table = run(TUBE, base=QUIET).tables["wall_statistics"]
    assert np.allclose(np.hypot(table["y"], table["z"]), 0.5, rtol=0.05)
    assert table["tawss"].shape == table["x"].shape and table["tawss"].max() > 0


def test_every_shipped_case_is_the_same_as_a_dict():
    for file in sorted((SOURCE / "cases").glob("*.toml")):
        written, example = tomllib.loads(file.read_text()), intima.example(file.stem)
        if "file" in written.get("geometry", {}):
            mesh = Path(example["geometry"].pop("file"))
            assert mesh.read_bytes() == (file.parent / written["geometry"].pop("file")).read_bytes()
        assert example == written, file
    with pytest.raises(intima.InputError, match="Did you mean carotid"):
        intima.example("carotis")


def test_check_and_analyze_say_what_the_command_line_says():
    for command in ("check", "analyze"):
        expected = json.loads(command_line(command, PULSE, SMALL, "--json").stdout)
        assert getattr(intima, command)(PULSE, set=SMALL) == expected


def test_errors_have_the_programs_messages():
    Path("bad.toml").write_text(PULSE.read_text().replace("thickness", "thicknes"))
    expected = command_line("run", "bad.toml", {}, code=2).stderr
    for command in (intima.run, intima.check, intima.compare, intima.load):
        with pytest.raises(intima.InputError) as caught:
            command("bad.toml")
        assert f"error: {caught.value}\n" == expected
    assert not list(Path("tmp").glob("*/*"))


@pytest.mark.parametrize("case, options, message", [
    (TUBE | {"wall.density": 2}, {}, "<dict>: wall.density: it is given twice"),
    (TUBE | {"time": {"end": -1}}, {}, "<dict>: time.end: "),
    (TUBE | {"time": {"end": 1j}}, {}, "<dict>: time.end: this complex is no value"),
    (TUBE | {"wall": {}}, {}, "<dict>: wall.density: missing"),
    (3, {}, "a case is a path or a dict"),
    (PULSE, {"set": ["time.end=1"]}, "set: give a dict"),
    (PULSE, {"set": {"time.end": float("nan")}}, "set: time.end: "),
    (PULSE, {"set": {"time.end=1": 2}}, "is no key"),
    (PULSE, {"set": {"time.ende": None}}, "the case has no such key"),
    (PULSE, {"resume": True}, "it needs the `output`"),
    (PULSE, {"output": ""}, "output: give the path"),
    (PULSE, {"comm": 0}, "comm: give an intracommunicator"),
])
def test_bad_arguments_are_named(case, options, message):
    with pytest.raises(intima.InputError, match=message):
        intima.run(case, **options)


def test_values_may_be_numpys_and_have_units():
    changes = {"mesh.cells": np.array([12, 2]), "wall": {"thickness": "2 mm"},
               "wall.density": np.float32(1.5), "wall.ends": None}
    wall = intima.load(PULSE, set=changes)["wall"]
    assert "ends" not in wall and wall["density"] == 1.5
    assert intima.check(PULSE, set=changes)["wall"]["thickness"] == pytest.approx(0.2)


def test_any_text_stays_text():
    letters = "ab \"'\\,;=+-@#[]{}.é漢🙂$%<>"
    rng = random.Random(1)
    names = list({"".join(rng.choices(letters, k=rng.randint(1, 8))).strip() + "x"
                  for _ in range(200)} | {"1", "=x"})
    names = [name for name in names if name[0] != "'"]  # A CSV file's '=x is taken for =x.
    probes = [{"name": name, "x": 3} for name in names]
    result = run(intima.load(PULSE) | {"probe": probes})
    assert [probe["name"] for probe in result.case["probe"]] == names
    assert list(result.tables["section_statistics"]["section"][:-2]) == names
    assert {f"{name}.flow" for name in names} < result.tables["probes"].keys()
    assert intima.load(PULSE, set={"probe": probes})["probe"] == probes


def test_any_dict_is_understood_or_refused():
    rng = random.Random(2)
    words = ["wall", "time", "end", "probe", "x", "", ".", "a.b", "[0]", "\n", "\0", "\udc80", 3]

    def value(depth):
        choices = [None, True, 1, 10**400, -0.0, float("inf"), b"", rng.choice(words)]
        if depth < 12 and rng.random() < 0.6:
            items = [value(depth + 1) for _ in range(rng.randint(0, 2))]
            return rng.choice([items, {rng.choice(words): item for item in items}])
        return rng.choice(choices)

    base, refused = intima.load(PULSE), 0
    for _ in range(1000):
        extra = {rng.choice(words): value(0)}
        try:
            intima.load(base | extra) if rng.random() < 0.5 else intima.load(base, set=extra)
        except intima.InputError:
            refused += 1
    assert 800 < refused < 1000


def test_warnings_are_pythons_and_blame_the_caller():
    with pytest.warns(intima.CaseWarning, match="no effect: coupling.robin") as caught:
        result = run(changes={"coupling.robin": 1})
    assert [str(warning.message) for warning in caught] == result.summary["warnings"]
    assert Path(caught[0].filename).name == "support.py"
    with pytest.raises(intima.CaseWarning):
        run(changes={"coupling.robin": 1}, output="out")
    assert run(output="out").summary["status"] == "completed"


def test_a_failed_step_raises_and_keeps_the_steps_before_it():
    changes = {"coupling.scheme": "explicit-dirichlet-neumann"}
    expected = command_line("run", PULSE, SMALL | changes, code=3).stderr
    with pytest.raises(intima.SimulationError) as caught, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        run(changes=changes)
    assert f"error: {caught.value}\n" in expected
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert result.summary["status"] == "diverged"
    assert len(result.tables["probes"]["time"]) == result.summary["steps"] + 1 > 2


def test_without_an_output_the_files_last_as_long_as_the_result():
    result = run(changes={"output.report": True})
    page, folder = result.report, result.folder
    assert html.escape(page) in result._repr_html_() and "<title>Intima report" in page
    copy = pickle.loads(pickle.dumps(result))
    result.save("kept")
    del result
    gc.collect()
    assert not folder.exists() and copy.folder is None
    assert copy.report == intima.load("kept").report == page


def test_a_later_run_does_not_change_an_earlier_result():
    first = run(changes={"output.report": True}, output="out")
    before = wall(first).copy()
    second = run(changes={"output.report": True, "wall.thickness": 0.2}, output="out")
    assert np.array_equal(wall(first), before) and gap(wall(second), before) > 0.1
    assert first.report is None and second.report


def test_compare_gives_the_table_and_each_result(capsys):
    vary = {"coupling.relaxation": ["aitken", "none"], "wall.thickness": np.array([0.1, 0.2])}
    with pytest.warns(intima.CaseWarning, match="none wall.thickness=.*diverged"):
        comparison = intima.compare(PULSE, vary, set=SMALL, output="out")
    assert "aitken wall.thickness=0.2  completed" in capsys.readouterr().out
    assert list(comparison.table["status"]) == ["completed"] * 2 + ["diverged"] * 2
    assert comparison.table["difference"][0] < 1e-5 and np.isnan(comparison.table["difference"][2])
    alone = run(changes={"coupling.relaxation": "aitken", "wall.thickness": 0.2})
    for each in (comparison, intima.load("out")):
        assert_same_tables(each.results["aitken wall.thickness=0.2"], alone)
        assert "iframe" in each._repr_html_()
    with pytest.raises(intima.InputError, match="give a list"):
        intima.compare(PULSE, {"coupling.relaxation": "aitken"})


@pytest.mark.filterwarnings("ignore::intima.CaseWarning")
@pytest.mark.parametrize("name, end", [("vessel", 0.2), ("moving-vessel", 0.2), ("waves", 3.2)])
def test_results_and_checkpoints_of_format_one_open(name, end):
    shutil.copytree(SOURCE / "tests/stored/format-1" / name, "old")
    old = intima.load("old")
    assert len(old.tables["probes"]["time"]) == 21
    resumed = run(old.case, {"time.end": end}, {}, output="old", resume=True)
    assert resumed.summary["steps"] > 20
    for column, values in old.tables["probes"].items():
        assert np.array_equal(resumed.tables["probes"][column][:21], values)


def test_damaged_results_are_opened_or_refused():
    whole = run(output="out")
    probes = Path("out/probes.csv")
    probes.write_bytes(probes.read_bytes()[:-7])
    assert len(intima.load("out").tables["probes"]["time"]) == whole.summary["steps"]
    rng, refused = random.Random(3), 0
    for _ in range(300):
        file = Path("out") / rng.choice(["probes.csv", "section_statistics.csv", "summary.json",
                                         "case.toml", ".intima-results"])
        sound = file.read_bytes()
        at = rng.randrange(len(sound))
        file.write_bytes(sound[:at] + rng.choice([b",", b'"', b"\0", b"\n", b"\xff"]) + sound[at:])
        try:
            intima.load("out")
        except intima.InputError as error:
            refused += file.name in str(error)
        file.write_bytes(sound)
    assert refused > 100
    Path("out/summary.json").write_text('{"format": 2}')
    with pytest.raises(intima.InputError, match="Install a newer one"):
        intima.load("out")


def repeat(runs):
    """The growth of memory in kB a run, after a fifth of them."""
    changes = SMALL | {"time.end": 5e-4, "output.report": True, "output.fields_every": 5}
    command_line("run", PULSE, changes, "-o", "out")
    return float(call(*script(f"""
        expected = intima.load("out").tables
        for n in range({runs}):
            np.testing.assert_equal(run(changes={changes}).tables, expected)
            run(changes={changes} | {{"coupling.relaxation": "python-aitken"}})
            now = int(Path("/proc/self/statm").read_text().split()[1]), len(os.listdir("/dev/fd"))
            if n == {runs} // 5:
                early = now
        assert now[1] == early[1] and not os.listdir("tmp")
        print((now[0] - early[0]) * os.sysconf("SC_PAGESIZE") / 1e3 / (2 * 0.8 * {runs}))
        """)).stdout)


def test_runs_in_one_process_repeat_the_command_line():
    assert repeat(30) < 40


def test_slow_a_thousand_runs_do_so_and_memory_does_not_grow():
    assert measured("growth, kB a run", repeat(1000)) < 1
