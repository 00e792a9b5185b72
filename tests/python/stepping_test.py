"""A run under its caller's control: steps, threads, progress and signals."""
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import intima
from support import PULSE, QUIET, SMALL, TUBE, run, script, wall


def test_stepping_shows_each_state_and_changes_no_result():
    whole = run()
    pressure = whole.tables["probes"]["middle.pressure"]
    with intima.Run(PULSE, set=SMALL) as live:
        assert (live.step, live.time, live.done) == (0, 0, False)
        assert not live.tables["wall"]["displacement"].any()
        assert live.advance() and live.advance(4) and live.advance(until=0.001)
        assert not live.advance(0) and not live.advance(until=0.001)
        assert (live.step, live.time) == (10, 0.001)
        assert np.array_equal(wall(live), wall(run(changes={"time.end": 0.001})))
        assert live.summary["status"] == "running" and live.summary["steps"] == 10
        for state in live:
            assert np.array_equal(state.tables["probes"]["middle.pressure"],
                                  pressure[:state.step + 1])
            state.tables["probes"]["middle.pressure"][:] = 0
            fluid = state.fields["fluid"]
        assert live.done and live.step == 30 and not live.advance()
    at_inlet = ~fluid["points"].any(axis=1)
    assert fluid["velocity"].shape == fluid["points"].shape
    assert fluid["pressure"][at_inlet] == pytest.approx([1e4 * (1 - np.cos(1.2 * np.pi))], rel=0.01)
    assert live.result.summary["status"] == "completed"
    np.testing.assert_equal(live.tables, whole.tables)
    with pytest.raises(intima.Error, match="has ended"):
        live.advance()


def test_a_run_that_is_closed_early_can_be_resumed():
    with intima.Run(PULSE, set=SMALL, output="out") as live:
        live.advance(12)
        with pytest.raises(intima.InputError, match="another run is writing here"):
            run(output="out")
        with pytest.raises(intima.InputError, match="until=TIME"):
            live.advance(0.5)
    assert (live.result.summary["status"], live.result.summary["steps"]) == ("interrupted", 12)
    live = intima.Run(PULSE, set=SMALL, output="out", resume=True)
    assert live.step == 12 and len(live.tables["probes"]["time"]) == 13
    np.testing.assert_equal(live.finish().tables, run().tables)


def test_fields_in_3d_have_their_cells():
    with intima.Run(TUBE, set=QUIET) as live:
        live.advance(2)
        fluid = live.fields["fluid"]
    corners = fluid["points"][fluid["cells"]]
    volume = abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 6
    assert volume == pytest.approx(np.pi * 0.25 * 2, rel=0.06)


def test_progress_goes_to_pythons_output(capsys):
    intima.run(PULSE, set=SMALL)
    assert "step 15/30" in capsys.readouterr().out
    run()
    assert capsys.readouterr() == ("", "")


def test_other_threads_go_on_during_a_step():
    """With the lock held, no thread could see rows that are written within one call."""
    live = intima.Run(PULSE, set=QUIET | {"coupling.relaxation": "aitken"}, output="out")
    worker = threading.Thread(target=live.advance, args=[60])
    worker.start()
    lengths = set()
    while worker.is_alive():
        with open("out/probes.csv") as file:
            lengths.add(len(file.readlines()))
    assert len(lengths) > 10


def test_runs_in_threads_give_the_same_numbers():
    jobs = [(PULSE, {"wall.thickness": 0.1 * n}) for n in (1, 2, 3)]
    jobs += [(PULSE, {"coupling.relaxation": "python-aitken"})] + [(TUBE, {}, QUIET)] * 2
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda job: run(*job), jobs))
    for job, result in zip(jobs, results):
        np.testing.assert_equal(result.tables, run(*job).tables)


@pytest.mark.parametrize("relaxation, number", [
    ("aitken", signal.SIGINT), ("python-aitken", signal.SIGINT), ("aitken", signal.SIGTERM)])
def test_a_signal_stops_the_run_with_its_results_kept(relaxation, number):
    changes = SMALL | {"coupling.relaxation": relaxation, "time.end": 1.0}
    command = script(f"intima.run(PULSE, set={changes}, output='out')")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        while "step 1000/" not in child.stdout.readline():
            assert child.poll() is None
        child.send_signal(number)
        assert "The results so far are in" in child.communicate()[1]
    assert child.returncode == -number
    summary = intima.load("out").summary
    assert summary["status"] == "interrupted" and 1000 <= summary["steps"] < 10000
    changes["time.end"] = (summary["steps"] + 5) * 1e-4
    resumed = run(changes=changes, output="out", resume=True)
    assert np.array_equal(resumed.tables["iterations"]["iteration"][-50:],
                          run(changes=changes).tables["iterations"]["iteration"][-50:])


def test_ctrl_c_keeps_a_temporary_folder_and_ends_a_comparison():
    signal.signal(signal.SIGINT, signal.default_int_handler)

    @intima.relaxation("impatient")
    def impatient(it):
        signal.raise_signal(signal.SIGINT)
        return it.iterate + 0.01 * it.residual

    changes = SMALL | {"time.end": 10.0, "coupling.max_iterations": 2,
                       "coupling.on_limit": "continue", "wall.density": 1e3}
    with pytest.raises(KeyboardInterrupt) as caught, pytest.warns(intima.CaseWarning):
        run(changes=changes | {"coupling.relaxation": "impatient"})
    folder = caught.value.result.folder
    del caught
    assert list(folder.glob("checkpoints/*"))
    with pytest.raises(KeyboardInterrupt) as caught:
        intima.compare(PULSE, {"coupling.relaxation": ["impatient", "aitken"]}, set=changes)
    assert list(caught.value.result.table["status"]) == ["interrupted"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_exception_of_a_users_signal_handler_stops_the_run_too():
    def time_out(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGALRM, time_out)
    live = intima.Run(PULSE, set=SMALL | {"time.end": 100.0})
    live.advance(2)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(TimeoutError):
        live.finish()
    signal.signal(signal.SIGALRM, before)
    assert live.result.summary["status"] == "interrupted"
