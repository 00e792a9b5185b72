"""A cold ./run.sh in a copy of the tree, beside that of a commit that compiles each file alone."""
import os
import resource
import subprocess
import time
from pathlib import Path

from measure import ROOT, copy_tree, heading, row

EARLIER = "c1966b8"


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run() -> None:
    copy_tree(Path("this"))
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, EARLIER], check=True)
    subprocess.run(["git", "checkout", "--quiet", EARLIER], cwd=EARLIER, check=True)
    heading("Tree", "Processor seconds", "Share", "Minutes on the clock", "Lines printed")
    earlier = 0.0
    for tree in (EARLIER, "this"):
        start, before = time.perf_counter(), processor_seconds()
        output = subprocess.check_output(
            ["./run.sh"], cwd=tree, stderr=subprocess.STDOUT, text=True,
            env=os.environ | {"CCACHE_DIR": str(Path(f"{tree}-cache").resolve())})
        spent = processor_seconds() - before
        earlier = earlier or spent
        row(tree, f"{spent:.0f}", f"{spent / earlier:.2f}",
            f"{(time.perf_counter() - start) / 60:.1f}", len(output.splitlines()))
