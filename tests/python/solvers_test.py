"""Walls and fluids that are written in Python."""
import numpy as np
import pytest
from scipy.sparse.linalg import factorized

import intima
from support import PULSE, QUIET, SMALL, SOURCE, TUBE, example, gap, measured, run, wall

String = example("string_wall")["String"]
BARE = {"wall.damping": None, "wall.viscoelasticity": None, "wall.ends": None}
OWN = BARE | {"wall.solver": "my-string"}


def reference(name):
    return np.genfromtxt(SOURCE / f"tests/reference/{name}.csv", delimiter=",", names=True,
                         deletechars="")


@intima.wall("robin-string")
class RobinString(String):
    def __init__(self, vessel):
        super().__init__(vessel)
        self.mobility = np.pad(np.ones(len(vessel.points) - 2), 1)

    def robin_operator(self, which):
        return self.mass / self.half + (which == "step") * self.half * self.stiffness


@intima.wall("springs", keys={"wall.spring": "3e7 Pa/m"})
class Springs:
    """Each entry is a mass on a spring, by backward Euler."""

    def __init__(self, vessel):
        areas = vessel.areas[:, None]
        self.mass, self.spring = 0.1 * areas, vessel["wall.spring"] * areas
        self.velocity_weight = vessel.step
        self.displacement = self.velocity = np.zeros(vessel.shape)
        Springs.last, self.points = self, vessel.points

    def solve(self, load):
        step = self.velocity_weight
        known = self.mass * self.velocity / step - self.spring * self.displacement
        return (load + known) / (self.mass / step + step * self.spring)

    def accept_step(self, velocity):
        self.displacement = self.displacement + self.velocity_weight * velocity
        self.velocity = velocity


@intima.fluid("column")
class Column:
    """An inviscid shallow channel, height * p_xx = density * v_t, under a push along sin(k x)."""

    kept = ("old", "older")

    def __init__(self, vessel):
        x, height = vessel.points[:, 0], vessel.points[0, 1]
        self.mass, self.step = vessel.mass_matrix, vessel.step
        self.density = vessel["fluid.density"]
        self.inverse = factorized(height * vessel.stiffness_matrix[1:-1, 1:-1])
        self.shape, self.signal = np.sin(np.pi * x / x[-1]), vessel.signal("inlet")
        self.old = self.older = np.zeros(vessel.shape)

    def begin_step(self, time):
        self.push = self.signal(time) * self.shape

    def solve(self, velocity):
        self.new = velocity
        rate = (3 * velocity - 4 * self.old + self.older) / (2 * self.step)
        added = np.pad(self.inverse(-self.density * (self.mass @ rate)[1:-1]), 1)
        return self.mass @ (self.push + added)

    def accept_step(self):
        self.old, self.older = self.new, self.old


COLUMN = intima.load(PULSE, set=SMALL | {"time.step": 2e-5, "time.end": 0.01})
COLUMN |= {"fluid": {"solver": "column", "density": 1.0},
           "inlet": {"type": "pressure", "value": "1e3 * (1 - cos(500 * t))"}, "outlet": {}}


@pytest.mark.parametrize("shape", ["channel", "tube"])
def test_a_string_matches_the_exact_pulse(shape):
    result = run(SOURCE / f"cases/pulse-{shape}.toml", OWN, QUIET)
    exact, table = reference(f"pulse-{shape}-wall"), result.tables["wall"]
    expected = np.interp(table["x"], exact["x"], exact["displacement"])
    assert measured(f"error of the {shape}'s wall", gap(table["displacement"], expected)) < 0.01
    exact, table = reference(f"pulse-{shape}-probes"), result.tables["probes"]
    for column in ("middle.displacement", "middle.wall_pressure"):
        assert gap(table[column], np.interp(table["time"], exact["time"], exact[column])) < 0.01
    assert result.summary["own_solvers"] == {"wall": "my-string"}
    assert "energy" not in result.tables["balance"]


def test_a_solver_reads_the_choice_for_an_automatic_key():
    automatic = {"wall.tension": "auto"}
    assert gap(wall(run(changes=OWN | automatic)), wall(run(changes=BARE | automatic))) < 1e-5


@pytest.mark.parametrize("changes", [
    {"coupling.relaxation": "python-aitken"},
    {"wall.cells": 17, "wall.degree": 1},
    {"fluid.domain": "moving", "coupling.geometry": "implicit"},
    {"coupling.transpiration": "first-order"},
    {"coupling.scheme": "projection"},
    {"coupling.scheme": "monolithic"},
    {"coupling.scheme": "robin-neumann", "coupling.robin": "wall-mass"},
])
def test_it_is_the_built_in_wall_under_each_scheme(changes):
    own = run(changes=changes | OWN | {"wall.solver": "robin-string"})
    assert gap(wall(own), wall(run(changes=changes | {"wall.solver": "Built_in"}))) < 2e-5


def test_compare_measures_it_against_the_built_in_wall_or_against_itself():
    vary = {"wall.solver": ["built-in", "my-string"]}
    table = intima.compare(PULSE, vary, set=SMALL | BARE).table
    assert list(table["variant"]) == ["built-in", "my-string"] and max(table["difference"]) < 1e-5
    vary = {"coupling.scheme": ["dirichlet-neumann", "monolithic"]}
    with pytest.warns(intima.CaseWarning, match=r"coupling.scheme: .* wall's robin_operator\(\)"):
        table = intima.compare(PULSE, vary, set=SMALL | OWN).table
    assert list(table["status"]) == ["completed", "refused"] and 0 < table["difference"][0] < 1e-5


def test_a_wall_in_3d_takes_the_static_pressure():
    case = TUBE | {"wall": {"solver": "springs"}, "time": {"end": 0.2, "step": 0.01}}
    case["mesh"] = {"cell_size": 0.15}
    case["inlet"] = case["outlet"] = {"type": "pressure", "value": "1e3 * min(t / 0.1, 1)"}
    with pytest.warns(intima.CaseWarning, match="stand in|statistics|start-up|settl"):
        with intima.Run(case, set={"output.fields_every": 0}) as live:
            live.advance(20)
            shown = live.fields["wall"]
    assert np.allclose(shown["displacement"], Springs.last.displacement, rtol=1e-12, atol=1e-18)
    moved = live.result.tables["probes"]["middle.displacement"][-1]
    assert moved == pytest.approx(1e3 / 3e6, rel=0.03)
    assert "springs" in live.result.report


@pytest.mark.filterwarnings("ignore:fluid.solver:intima.CaseWarning")
@pytest.mark.parametrize("changes", [{}, OWN, {"wall.cells": 20}])
def test_a_fluid_gives_the_exact_motion(changes):
    result = run(COLUMN, changes, {"output.report": True, "output.fields_every": 500})
    table = result.tables["probes"]
    wavenumber, time = np.pi / 6, table["time"]
    mass, stiffness = 0.11 + 1 / (0.5 * wavenumber**2), 4e5 + 25000 * wavenumber**2
    free, forced = np.cos(np.sqrt(stiffness / mass) * time), np.cos(500 * time)
    exact = 1e3 * ((1 - free) / stiffness - (forced - free) / (stiffness - mass * 500**2))
    assert measured("error under an own fluid", gap(table["middle.displacement"], exact)) < 1e-3
    acceleration = (1e3 * (1 - forced) - stiffness * exact) / mass
    assert gap(table["middle.wall_pressure"], stiffness * exact + 0.11 * acceleration) < 0.01
    assert "middle.flow" not in table and "balance" not in result.tables
    assert not (result.folder / "fluid.pvd").exists()
    assert 1 <= result.summary["fluid_solves_per_step"] < 5


@pytest.mark.filterwarnings("ignore::intima.CaseWarning")
def test_a_fluid_follows_the_wall_if_it_can():
    @intima.fluid("still")
    class Still:
        def __init__(self, vessel):
            self.shapes = []
            Still.last = self

        def solve(self, velocity):
            return np.ones_like(velocity)

        def accept_step(self):
            pass

    @intima.fluid("following")
    class Following(Still):
        def move_wall(self, displacement):
            self.shapes.append(displacement.max())

    case = COLUMN | {"fluid": {}}
    for name, domain, moves in (("still", "fixed", 0), ("following", "moving", 5)):
        changes = {"fluid.solver": name, "time.step": 1e-4, "time.end": 5e-4}
        assert intima.check(case, set=changes)["fluid"]["domain"] == domain
        run(case, changes, {})
        assert len(Still.last.shapes) == moves


@pytest.mark.filterwarnings("ignore::intima.CaseWarning")
def test_a_fluid_in_3d_inflates_the_membrane():
    @intima.fluid("pressure")
    class Pressure:
        def __init__(self, vessel):
            self.unit = vessel.areas[:, None] * vessel.normals

        def begin_step(self, time):
            self.pressure = 500 * (1 - np.cos(np.pi * min(time / 0.05, 1)))

        def solve(self, velocity):
            return self.pressure * self.unit

        def accept_step(self):
            pass

    changes = {"fluid.solver": "pressure", "wall.ends": "free", "time": {"end": 0.06, "step": 1e-3}}
    table = run(TUBE, changes, {"mesh.cell_size": 0.15}).tables["probes"]
    assert table["middle.displacement"][-1] == pytest.approx(1e3 * 0.25 * 0.75 / 3e5, rel=0.05)
    assert table["middle.wall_pressure"][-1] == pytest.approx(1e3, rel=0.03)


@pytest.mark.filterwarnings("ignore:fluid.solver:intima.CaseWarning")
@pytest.mark.parametrize("case, changes", [(PULSE, SMALL | OWN), (COLUMN, {"time.end": 0.003})])
def test_a_resumed_run_is_the_whole_run(case, changes):
    with intima.Run(case, set=changes, output="out") as live:
        live.advance(11)
    resumed = run(case, changes, {}, output="out", resume=True)
    np.testing.assert_equal(resumed.tables, run(case, changes, {}).tables)


@pytest.mark.parametrize("kept, message", [
    (None, "cannot be resumed"), (("velocity",), "do not bring back its displacement")])
def test_a_wall_that_does_not_keep_its_state_is_not_resumed(kept, message):
    parts = {name: part for name, part in vars(String).items() if callable(part)}
    intima.wall("forgetful")(type("Forgetful", (), parts | ({"kept": kept} if kept else {})))
    changes = OWN | {"wall.solver": "forgetful"}
    run(changes=changes | {"time.end": 0.001}, output="out")
    with pytest.raises(intima.InputError, match=message):
        run(changes=changes, output="out", resume=True)


def test_half_an_accepted_step_is_no_checkpoint():
    @intima.wall("brittle")
    class Brittle(String):
        def accept_step(self, velocity):
            if abs(self.displacement).max() > 1e-3:
                raise OSError("mine")
            super().accept_step(velocity)

    with pytest.raises(OSError, match="mine") as caught:
        run(changes=OWN | {"wall.solver": "brittle"})
    assert caught.value.result.summary["steps"] > 3
    assert not list(caught.value.result.folder.glob("checkpoints/*"))


def test_keys_that_it_does_not_read_are_named():
    with pytest.warns(intima.CaseWarning, match="does not read wall.damping, wall.ends, wall.visc"):
        intima.check(PULSE, set={"wall.solver": "my-string"})
    with pytest.raises(intima.InputError, match="wall.thickness: missing"):
        intima.check(PULSE, set=OWN | {"wall.thickness": None})


@pytest.mark.parametrize("changes, message", [
    (OWN | {"geometry.dimension": 1}, "geometry.dimension: in 1D"),
    (OWN | {"time.steady": True}, "time.steady: "),
    (OWN | {"wall.model": "rigid"}, "wall.model: a rigid wall"),
    (OWN | {"time.start": "periodic"}, "time.start: an own solver"),
    (OWN | {"coupling.scheme": "precice"}, "coupling.scheme: preCICE"),
    (OWN | {"coupling.scheme": "explicit-robin-neumann"}, "coupling.scheme: .*robin_operator"),
    ({"wall.solver": "nobody"}, "wall.solver: .*my-string"),
    ({"fluid.solver": "column", "coupling.scheme": "monolithic"}, "coupling.scheme: .*Robin"),
    ({"fluid.solver": "column", "coupling.scheme": "projection"}, "coupling.scheme: .*projection"),
    ({"fluid.solver": "column", "fluid.domain": "moving"}, "fluid.domain: .*move_wall"),
    ({"fluid.solver": "column", "coupling.transpiration": "first-order"}, "transpiration: "),
])
def test_what_cannot_be_coupled_is_refused(changes, message):
    with pytest.raises(intima.InputError, match=message):
        intima.check(PULSE, set=SMALL | changes)


def test_analyze_blames_the_side_that_is_not_built_in():
    with pytest.raises(intima.InputError, match="fluid.solver: `analyze` disturbs"):
        intima.analyze(PULSE, set=SMALL | {"wall.solver": "built-in", "fluid.solver": "column"})


@pytest.mark.parametrize("parts, message", [
    ({"solve": lambda self, load: load[:-1]}, r"solve\(\) of the wall 'odd' returns has the shape"),
    ({"solve": lambda self, load: load * np.nan}, r"solve\(\) of the wall 'odd' returns has NaN"),
    ({"accept_step": lambda self, v: setattr(self, "displacement", 0)}, "`displacement` of the"),
    ({"mobility": np.full(25, 0.5)}, "must be 0 or 1"),
])
def test_an_unfit_array_is_named(parts, message):
    intima.wall("odd")(type("Odd", (String,), parts))
    with pytest.raises(intima.PluginError, match=message):
        run(changes=OWN | {"wall.solver": "odd"})
