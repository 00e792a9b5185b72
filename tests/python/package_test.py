"""The wheel and the git URL. tests/project/package_test.cpp has the .deb."""
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

import intima
from support import BUILD, SOURCE, call

OUTSIDE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
CAROTID = f"""
import intima, pathlib
result = intima.run("carotid.toml")
assert 120 < result.summary["systolic_pressure_mmHg"] < 127
assert {str(BUILD)!r} not in pathlib.Path("/proc/self/maps").read_text()
"""


def pip(*words):
    if not Path("venv").exists():
        call(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    call("venv/bin/pip", *words, "--no-index", "--no-cache-dir", env=OUTSIDE)


def run_the_carotid():
    call("venv/bin/intima", "init", "carotid", env=OUTSIDE)
    call("venv/bin/python", "-c", CAROTID, env=OUTSIDE)


def test_a_wheel_of_this_build_runs_the_carotid():
    pip("wheel", SOURCE, "--no-deps", "--config-settings", f"build-dir={BUILD}")
    pip("install", *Path().glob("intima-*.whl"))
    run_the_carotid()
    package = next(Path("venv").glob("lib/*/site-packages/intima"))
    assert (package / "py.typed").exists() and os.access(package / "lib/intima-precice", os.X_OK)


def test_slow_a_git_url_runs_the_carotid():
    pip("install", f"git+file://{SOURCE}")
    run_the_carotid()


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("debootstrap"),
                    reason="a bare Debian needs root and debootstrap")
def test_slow_the_deb_runs_in_3d_on_a_debian_without_development_packages():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
    sources = call("apt-get", "indextargets", "--format", "$(REPO_URI)", "Release: bookworm").stdout
    call("debootstrap", "--variant=minbase", "bookworm", "bare", sources.split()[0])
    shutil.copy(*Path().glob("intima_*.deb"), "bare/intima.deb")
    inside = """
        mount -t proc proc /proc
        apt-get update -qq && apt-get install -y -qq --no-install-recommends /intima.deb
        dpkg-query --show > /packages
        intima init fork && intima run fork.toml --set time.end=0.04 -o /volume
        python3 -c 'import intima; intima.run(intima.example("carotid"), output="/plane")'
        """
    call("unshare", "--mount", "chroot", "bare", "bash", "-ec", inside,
         env={"PATH": os.defpath + ":/usr/sbin", "DEBIAN_FRONTEND": "noninteractive"})
    packages = Path("bare/packages").read_text()
    assert "libdeal.ii-9" in packages and not re.findall(r"^(\S+-dev|g\+\+)\b(?!-)", packages, re.M)
    for folder in ("volume", "plane"):
        assert intima.load(f"bare/{folder}").summary["status"] == "completed"
    shutil.rmtree("bare")


def test_every_public_name_is_documented():
    page = (SOURCE / "docs/reference/python-module.md").read_text()
    for name in intima.__all__:
        assert getattr(intima, name).__doc__ and re.search(rf"`@?{name}\b", page), name
