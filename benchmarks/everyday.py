"""The commands that users wait for, beside the time of a flow that takes one step."""
import math
from pathlib import Path

from measure import INTIMA, cost, heading, intima, row


def check_long_waveform() -> list[str]:
    rows = 1_000_000
    Path("inflow.csv").write_text("time (s),flow (ml/s)\n" + "".join(
        f"{i / rows:.7f},{6 + 3 * math.sin(2 * math.pi * i / rows):.6f}\n"
        for i in range(rows + 1)))
    return intima("check", "carotid",
                  [f"inlet.file={Path('inflow.csv').resolve()}", "inlet.period=1"])


def run() -> None:
    commands = {
        "`run` pulse-channel, one step":
            (intima("run", "pulse-channel", ["time.step=5e-5", "time.end=5e-5"]), 9),
        "`--version`": ([INTIMA, "--version"], 9),
        "`--help`": ([INTIMA, "--help"], 9),
        "`keys`": ([INTIMA, "keys"], 9),
        "`init` carotid": (["sh", "-c", 'exec "$0" init carotid -o $$.toml', INTIMA], 9),
        "`check` pulse-channel": (intima("check", "pulse-channel"), 9),
        "`check` waves-benchmark": (intima("check", "waves-benchmark"), 9),
        "`check` carotid, a waveform of a million rows": (check_long_waveform(), 3),
        "`run` waves-benchmark": (intima("run", "waves-benchmark"), 9),
        "`run` pulse-channel": (intima("run", "pulse-channel"), 3),
        "`run` carotid, until periodic": (intima("run", "carotid"), 3),
        "`run` aorta, until periodic": (intima("run", "aorta"), 1),
        "`compare` pulse-channel, step 1e-4":
            (intima("compare", "pulse-channel", ["time.step=1e-4"]), 1),
        "the same, wall density 0.011":
            (intima("compare", "pulse-channel", ["time.step=1e-4", "wall.density=0.011"]), 1)}
    heading("Command", "Seconds", "One-step flows", "MB")
    one_step = 0.0
    for label, (command, repeats) in commands.items():
        spent = cost(command, repeats)
        one_step = one_step or spent.seconds
        row(label, f"{spent.seconds:.3g}", f"{spent.seconds / one_step:.3g}",
            f"{spent.megabytes:.0f}")
