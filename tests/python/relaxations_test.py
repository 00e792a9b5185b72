"""Relaxations that are written in Python."""
import random
import traceback
import warnings

import numpy as np
import pytest

import intima
from intima import _memory
from support import PULSE, QUIET, SMALL, TUBE, Aitken, gap, measured, run, wall


def with_own(maker, changes=None, keys=None, **options):
    intima.relaxation("own", keys=keys)(maker)
    return run(changes={"coupling.relaxation": "own"} | (changes or {}), **options)


def test_aitken_in_python_is_the_built_in_one():
    own, built_in = (run(changes={"coupling.relaxation": name}, base=QUIET)
                     for name in ("python-aitken", "aitken"))
    # Round-off sends Aitken's iterates another way, so the two differ by what the tolerance leaves.
    left = gap(wall(built_in), wall(run(changes={"coupling.scheme": "monolithic"}, base=QUIET)))
    assert measured("gap to the built-in wall", gap(wall(own), wall(built_in))) < left < 1e-5
    solves = [result.summary["fluid_solves_per_step"] for result in (own, built_in)]
    assert measured("ratio of solves", solves[0] / solves[1]) == pytest.approx(1, abs=0.05)
    assert np.allclose(own.tables["iterations"]["omega"][:8],
                       built_in.tables["iterations"]["omega"][:8])


@pytest.mark.filterwarnings("ignore::intima.CaseWarning")
def test_it_serves_in_3d_and_joins_the_line_up():
    own, built_in = (run(TUBE, {"coupling.relaxation": name}, QUIET).tables["probes"]
                     for name in ("python-aitken", "iqn-ils"))
    assert gap(own["middle.displacement"], built_in["middle.displacement"]) < 1e-4
    table = intima.compare(PULSE, set=SMALL | {"time.end": 5e-4}, progress=False).table
    row = list(table["variant"]).index("dirichlet-neumann python-aitken")
    assert table["difference"][row] < 1e-5


def test_it_can_use_the_derivative_and_the_wall():
    class Newton:
        def next(self, it):
            assert np.allclose(it.wall(it.load), it.iterate + it.residual, rtol=1e-12, atol=0)
            jacobian = np.transpose([it.derivative(unit) for unit in np.eye(it.iterate.size)])
            Newton.stale = it
            return it.iterate - np.linalg.solve(jacobian, it.residual)

    result = with_own(Newton)
    assert result.tables["iterations"]["iteration"].max() == 2
    assert gap(wall(result), wall(run(changes={"coupling.scheme": "monolithic"}))) < 1e-6
    with pytest.raises(intima.Error, match="this iteration is over"):
        Newton.stale.derivative(Newton.stale.residual)


def test_one_that_learns_gets_the_surveyed_predictor():
    class Surveyor:
        inverse = None

        def survey(self, it, mobility):
            if self.inverse is None:
                self.inverse = np.linalg.inv([it.derivative(e) for e in np.eye(mobility.size)]).T

        def expected_move(self, residual):
            return residual if self.inverse is None else -self.inverse @ residual

        def next(self, it):
            return it.iterate + self.expected_move(it.residual)

        def end_step(self, it):
            counts.append(it.number)

    counts = []
    result = with_own(Surveyor, {"coupling.predictor": "surveyed", "time.end": 0.015})
    assert len(counts) == 150 and sum(counts) == len(result.tables["iterations"]["step"])
    assert np.mean(counts[-50:]) < 1.5


def test_it_has_keys_of_its_own():
    class Keyed(Aitken):
        def __init__(self, settings):
            Keyed.settings = settings
            seen.append([settings[f"coupling.{key}"] for key in ("reach", "depth", "omega")])

    seen, keys = [], {"coupling.reach": "3 mm", "coupling.depth": 5}
    assert with_own(Keyed, keys=keys).case["coupling"]["depth"] == 5
    with_own(Keyed, {"coupling.reach": "1 m", "coupling.omega": 1}, keys)
    assert seen == [[pytest.approx(0.3), 5, "auto"], [100, 5, 1]]
    assert [type(value) for value in seen[1]] == [float, int, float]
    with pytest.raises(intima.InputError, match="coupling.depth.*whole"):
        with_own(Keyed, {"coupling.depth": 0.5}, keys)
    with pytest.raises(intima.Error, match="only in __init__"):
        Keyed.settings["coupling.depth"]
    with pytest.warns(intima.CaseWarning, match="no effect: coupling.depth"):
        with_own(Aitken, {"coupling.depth": 2}, keys)


def test_a_resumed_run_has_what_it_kept():
    class Counting(Aitken):
        columns, kept, calls = ("calls",), ("omega", "calls"), 0

        def next(self, it):
            self.calls += 1
            return super().next(it)

    with_own(Counting, {"time.end": 0.001}, output="out")
    resumed = with_own(Counting, output="out", resume=True)
    np.testing.assert_equal(resumed.tables["iterations"], with_own(Counting).tables["iterations"])


def test_what_is_kept_comes_back_as_it_was():
    rng = random.Random(4)

    def value(depth):
        if depth < 3 and rng.random() < 0.4:
            return rng.choice([list, tuple])(value(depth + 1) for _ in range(rng.randint(0, 3)))
        array = np.arange(24).reshape(2, 3, 4).T[:rng.randint(0, 4)]
        return rng.choice([None, True, 7, rng.random(), array, array / 7, array > 3, np.array(2.)])

    for _ in range(300):
        kept = value(0)
        packed = _memory.pack(kept)
        assert repr(_memory.unpack(packed)) == repr(kept)
        with pytest.raises(ValueError):
            _memory.unpack(packed[:-1])


def test_an_exception_reaches_the_caller_with_its_traceback_and_loses_nothing():
    class Brittle(Aitken):
        steps, breaks = 0, True

        def end_step(self, it):
            self.steps += 1

        def next(self, it):
            if self.steps == 7 and self.breaks:
                raise error
            return super().next(it)

    error = ZeroDivisionError("mine")
    with pytest.raises(ZeroDivisionError) as caught:
        with_own(Brittle, output="out")
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].line == "raise error"
    assert intima.load("out").summary["message"] == "step 8: ZeroDivisionError: mine"
    with pytest.raises(ZeroDivisionError):
        intima.compare(PULSE, {"coupling.relaxation": ["own"]}, set=SMALL)
    Brittle.breaks = False
    resumed = with_own(Brittle, output="out", resume=True)
    assert len(resumed.tables["probes"]["time"]) == 31 and gap(wall(resumed), wall(run())) < 1e-5


@pytest.mark.parametrize("answer, message", [
    (lambda x: x[1:], r"has the shape \(24,\). It must have \(25,\)"),
    (lambda x: x[:, None], r"has the shape \(25, 1\)"),
    (lambda x: 0.0, r"has the shape \(\)"),
    (lambda x: None, "is None"),
    (lambda x: x + 1j, "is a ndarray of complex128"),
    (lambda x: [1, [2]], "is a list"),
    (lambda x: np.where(np.arange(25) == 3, np.nan, x), r"has NaN at \[3\]"),
    (lambda x: x + np.inf, r"has an infinity at \[0\]"),
])
def test_an_unfit_answer_is_named(answer, message):
    with pytest.raises(intima.PluginError, match=f"next.. of the relaxation 'own' .*{message}"):
        with_own(lambda it: answer(it.iterate))


@pytest.mark.parametrize("form", [
    list, lambda x: x[::-1].copy()[::-1], lambda x: np.repeat(x, 2)[::2], lambda x: x.astype(">f8"),
    lambda x: x.astype(np.longdouble)])
def test_an_answer_may_lie_in_memory_in_any_way(form):
    class Formed(Aitken):
        def next(self, it):
            return form(super().next(it))

    assert np.array_equal(wall(with_own(Formed)), wall(with_own(Aitken)))


def test_one_that_does_not_converge_fails_the_run():
    class Half:
        def next(self, iteration):
            return list(iteration.iterate + 0.5 * iteration.residual)

    with pytest.raises(intima.SimulationError, match="diverged"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with_own(Half)
    intima.relaxation("My_half")(Half)
    result = run(changes={"coupling.relaxation": "My_half", "wall.density": 100})
    assert result.case["coupling"]["relaxation"] == "My_half"


@pytest.mark.parametrize("mistake, message", [
    (lambda: intima.relaxation("aitken"), "is built in"),
    (lambda: intima.relaxation(Aitken), "name it"),
    (lambda: intima.relaxation("IQN_ILS"), "is built in"),
    (lambda: intima.relaxation("a")(dict), r"needs a method next\(\)"),
    (lambda: intima.relaxation("a", keys={"wall.a": 1}), "write coupling.NAME"),
    (lambda: intima.relaxation("a", keys={"coupling.omega": 1}), "Intima's own"),
    (lambda: with_own(type("A", (Aitken,), {"kept": ["x"]})), "lists 'x' in `kept`"),
    (lambda: with_own(type("A", (Aitken,), {"kept": ["x"], "x": {}})), "cannot keep 'x'"),
    (lambda: with_own(type("A", (Aitken,), {"columns": ["time"], "time": 0})), "differ"),
    (lambda: with_own(type("A", (Aitken,), {"columns": ["x"], "x": "1"})), "must be a number"),
])
def test_mistakes_in_a_class_are_named(mistake, message):
    with pytest.raises(intima.Error, match=message):
        mistake()
