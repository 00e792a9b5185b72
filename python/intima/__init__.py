"""Blood flow in compliant vessels, and the coupling of its fluid and its wall.

    result = intima.run("carotid.toml", set={"coupling.relaxation": "aitken"})
    result.summary["status"], result.tables["probes"]["middle.pressure"]

A case is the path of a case file, or a dict of the same tables. `python -m intima keys` lists its
keys. Numbers are in the case's units.
"""

try:
    from intima import _core
except ImportError as error:
    raise ImportError(
        f"Intima's compiled part cannot be loaded: {error}. It needs the Debian packages that it "
        "was built with; installing Intima's .deb brings them."
    ) from error

from intima._adapters import Iteration, Settings, Vessel
from intima._commands import analyze, check, compare, example, load, run
from intima._errors import CaseWarning, Error, InputError, PluginError, SimulationError
from intima._registry import fluid, relaxation, wall
from intima._results import Comparison, Result
from intima._run import Run

__version__: str = _core.version
__all__ = [
    "CaseWarning", "Comparison", "Error", "InputError", "Iteration", "PluginError", "Result", "Run",
    "Settings", "SimulationError", "Vessel", "analyze", "check", "compare", "example", "fluid",
    "load", "relaxation", "run", "wall",
]

# So that a traceback gives their public names.
for _type in (CaseWarning, Error, InputError, PluginError, SimulationError):
    _type.__module__ = __name__
