"""MPI, pools of processes, and the examples."""
import re
import sys

import pytest

import intima
from support import BUILD, EXAMPLES, QUIET, TUBE, call, gap, measured, run, script, wall


def test_importing_starts_no_mpi_and_loads_no_heavy_library():
    call(*script("""
        maps = Path("/proc/self/maps").read_text()
        assert "libintima_core" in maps and "libmpi" not in maps and "libdeal" not in maps
        run()
        assert not intima._core.mpi_started()
        """))


def test_a_process_that_has_run_in_3d_can_still_fork_and_launch():
    call(*script("""
        from concurrent.futures import ProcessPoolExecutor
        first = run(TUBE, base=QUIET)
        assert intima._core.mpi_started()
        with ProcessPoolExecutor(1) as pool:
            np.testing.assert_equal(pool.submit(run, TUBE, {}, QUIET).result().tables, first.tables)
        call(*MPIRUN, 2, BUILD / "intima", "run", PULSE, "--set", "time.end=1e-4", "-o", "out")
        assert intima.load("out").summary["ranks"] == 2
        """), timeout=200)


@pytest.mark.parametrize("first_line", ["from mpi4py import MPI", "intima.check(PULSE)"])
def test_all_ranks_share_a_run_beside_mpi4py(first_line):
    done = call(*script(f"""
        {first_line}
        from mpi4py import MPI
        example("string_wall")
        own = {{"wall.solver": "my-string", "coupling.relaxation": "python-aitken"}}
        result = intima.run(PULSE, set=SMALL | own, output="out")
        assert result.summary["ranks"] == 2
        walls = MPI.COMM_WORLD.allgather(wall(result))
        assert np.array_equal(*walls)
        with intima.Run(PULSE, set=SMALL) as live:
            live.advance(3)
            assert len(live.tables["probes"]["time"]) == 4
        """, ranks=2), timeout=200)
    assert done.stdout.count("step 30/30") == 1
    assert gap(wall(intima.load("out")), wall(run())) < 1e-5


def test_each_communicator_has_its_own_run():
    call(*script("""
        from mpi4py import MPI
        rank = MPI.COMM_WORLD.rank
        team = MPI.COMM_WORLD.Split(rank // 2)
        changes = {"wall.thickness": 0.1 * team.size}
        run(TUBE, changes, QUIET, comm=team, output=f"volume-{team.size}")
        if team.size == 2:
            run(changes=changes, comm=team, output="direct")
            run(changes=changes | {"solver.method": "krylov"}, comm=team, output="krylov")
        """, ranks=3), timeout=300)
    for ranks in (1, 2):
        result = intima.load(f"volume-{ranks}")
        expected = run(TUBE, {"wall.thickness": 0.1 * ranks}, QUIET)
        assert result.summary["ranks"] == ranks
        assert gap(*(each.tables["probes"]["middle.flow"] for each in (result, expected))) < 1e-4
    for name in ("direct", "krylov"):
        assert gap(wall(intima.load(name)), wall(run(changes={"wall.thickness": 0.2}))) < 1e-5


def test_an_exception_on_one_rank_ends_all():
    done = call(*script("""
        @intima.relaxation("one-sided")
        class OneSided(Aitken):
            def next(self, it):
                assert os.environ["OMPI_COMM_WORLD_RANK"] == "0", "only here"
                return super().next(it)
        run(changes={"coupling.relaxation": "one-sided"}, output="out")
        """, ranks=2), code=1, timeout=200)
    assert "only here" in done.stderr or "exception on rank 1" in done.stderr
    assert "exception on rank 1" in intima.load("out").summary["message"]


def test_the_module_is_the_program_too():
    assert call(sys.executable, "-m", "intima", "--version").stdout == (
        call(BUILD / "intima", "--version").stdout) == f"intima {intima.__version__}\n"
    assert "none.toml" in call(sys.executable, "-m", "intima", "run", "none.toml", code=2).stderr


def output_of(example):
    done = call(sys.executable, "-B", "-W", "error::UserWarning", EXAMPLES / f"{example}.py")
    return done.stdout


def test_the_example_relaxation_beats_aitken():
    output_of("relaxation")
    table = intima.load("results/broyden").table
    assert max(table["difference"]) < 1e-5
    assert table["fluid_solves_per_step"][0] < table["fluid_solves_per_step"][1] / 2


def test_the_example_wall_is_the_built_in_one():
    output_of("string_wall")
    assert intima.load("results/my-string").table["difference"][1] < 1e-5


def test_the_example_fit_recovers_the_stiffness():
    found = float(re.search(r"modulus: (\S+)", output_of("fit_stiffness"))[1])
    assert measured("error of the fitted modulus", abs(found / 9e5 - 1)) < 0.01


def test_the_example_sweep_finds_that_a_stiffer_wall_raises_the_pulse():
    pulses = list(map(float, re.findall(r"pressure (\S+)", output_of("sweep"))))
    assert len(pulses) == 4 and pulses == sorted(set(pulses))
