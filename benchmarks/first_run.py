"""A cold ./run.sh in a copy of the tree, against the baseline."""
import os
import resource
import subprocess
import time
from pathlib import Path

from measure import copy_tree, heading, row
from pulse import baseline_seconds


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run() -> None:
    baseline = baseline_seconds()
    copy_tree(Path("tree"))
    start, before = time.perf_counter(), processor_seconds()
    output = subprocess.check_output(
        ["./run.sh"], cwd="tree", stderr=subprocess.STDOUT, text=True,
        env=os.environ | {"CCACHE_DIR": str(Path("cache").resolve())})
    seconds = time.perf_counter() - start
    heading("Minutes on the clock", "Baselines", "Processor seconds", "Lines printed")
    row(f"{seconds / 60:.1f}", f"{seconds / baseline:.1f}", f"{processor_seconds() - before:.0f}",
        len(output.splitlines()))
