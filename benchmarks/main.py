"""Runs the benchmarks named on the command line, or all of them."""
import os
import sys
import tempfile

import everyday
import first_run
import flows
import fsi
import libraries
import moving
import networks
import precice
import pulse
import python
import scaling
import surfaces
import vessels
import waves

BENCHMARKS = {"pulse": pulse.run, "everyday": everyday.run, "flows": flows.run,
              "scaling": scaling.run, "waves": waves.run, "first-run": first_run.run,
              "libraries": libraries.run, "peers-3d": vessels.peers, "scaling-3d": vessels.scaling,
              "ranks-3d": vessels.ranks, "meshing": surfaces.meshing, "vmtk": surfaces.vmtk,
              "reading": surfaces.reading, "coarctation": surfaces.coarctation,
              "moving": moving.speed, "domains": moving.domains,
              "moving-3d": moving.speed_in_space, "heartbeats": moving.heartbeats,
              "tuning": networks.tuning, "stopping": networks.stopping,
              "networks": networks.speed, "dimensions": networks.dimensions, "precice": precice.run,
              "python": python.run, "flag": fsi.flag, "richter": fsi.richter,
              "flag-variants": fsi.variants, "flag-precice": fsi.beside_precice}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"The benchmarks are: {', '.join(BENCHMARKS)}.")
    if "INTIMA_REFERENCE_DIR" in os.environ:
        os.environ["INTIMA_REFERENCE_DIR"] = os.path.abspath(os.environ["INTIMA_REFERENCE_DIR"])
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            print(f"\n## {name}", flush=True)
            BENCHMARKS[name]()
