"""The commands that users wait for, beside the time that the program takes to start."""
import math
from pathlib import Path

from measure import INTIMA, cost, heading, intima, row


def run() -> None:
    rows = 1_000_000
    Path("inflow.csv").write_text("time (s),flow (ml/s)\n" + "".join(
        f"{i / rows:.7f},{6 + 3 * math.sin(2 * math.pi * i / rows):.6f}\n"
        for i in range(rows + 1)))
    waveform = [f"inlet.file={Path('inflow.csv').resolve()}", "inlet.period=1"]
    commands = {
        "`--version`": ([INTIMA, "--version"], 5),
        "`run` pulse-channel": (intima("run", "pulse-channel"), 3),
        "`run` carotid, until periodic": (intima("run", "carotid"), 3),
        "`run` aorta, until periodic": (intima("run", "aorta"), 1),
        "`compare` pulse-channel, step 1e-4":
            (intima("compare", "pulse-channel", ["time.step=1e-4"]), 1),
        "the same, wall density 0.011":
            (intima("compare", "pulse-channel", ["time.step=1e-4", "wall.density=0.011"]), 1),
        "`check` carotid, a waveform of a million rows": (intima("check", "carotid", waveform), 3)}
    heading("Command", "Seconds", "Start-ups", "MB")
    start_up = 0.0
    for label, (command, repeats) in commands.items():
        spent = cost(command, repeats)
        start_up = start_up or spent.seconds
        row(label, f"{spent.seconds:.2f}", f"{spent.seconds / start_up:.1f}",
            f"{spent.megabytes:.0f}")
