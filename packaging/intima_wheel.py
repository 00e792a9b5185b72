"""Builds the Python package for pip, with the hooks of PEP 517.

The wheel holds Intima's own libraries, and uses the system's deal.II, Trilinos and MPI. With the
setting build-dir=FOLDER it is made of an existing build.
"""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = f"cp{sys.version_info.major}{sys.version_info.minor}"
TAG = f"{PYTHON}-{PYTHON}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
PROJECT = (ROOT / "CMakeLists.txt").read_text()
VERSION = re.findall(r"project\(Intima VERSION (\S+)", PROJECT)[0]
NAME = f"intima-{VERSION}"
Settings = dict[str, str] | None


def _metadata() -> dict[str, bytes]:
    summary = re.findall(r'DESCRIPTION "(.*)"', PROJECT)[0]
    texts = {
        "METADATA": (
            f"Metadata-Version: 2.1\nName: intima\nVersion: {VERSION}\nSummary: {summary}\n"
            "License: LGPL-2.1-or-later\nRequires-Python: >=3.11\nRequires-Dist: numpy>=1.23\n"
            f"Description-Content-Type: text/markdown\n\n{(ROOT / 'README.md').read_text()}"
        ),
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: intima\nRoot-Is-Purelib: false\nTag: {TAG}\n",
        "entry_points.txt": "[console_scripts]\nintima = intima.__main__:main\n",
        "LICENSE": (ROOT / "LICENSE").read_text(),
    }
    return {f"{NAME}.dist-info/{name}": text.encode() for name, text in texts.items()}


def _configure(build: Path) -> None:
    options = ["BUILD_TESTS=OFF", "BUILD_PYTHON=ON", "WARNINGS_AS_ERRORS=OFF"]
    subprocess.run(
        ["cmake", "--preset", "release", "-B", str(build), f"-DPython_EXECUTABLE={sys.executable}"]
        + [f"-DINTIMA_{option}" for option in options],
        check=True,
        cwd=ROOT,
    )


def _package(build: Path, stage: Path) -> None:
    # A compiler may take 1.6 GB.
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")
    jobs = str(max(1, min(len(os.sched_getaffinity(0)), int(memory / 1.7e9))))
    cmake: list[list[str | Path]] = [
        ["--build", build, "--parallel", jobs, "--target", "intima_python"],
        ["--install", build, "--component", "wheel", "--strip", "--prefix", stage],
    ]
    for arguments in cmake:
        subprocess.run(["cmake", *arguments], check=True)
    if not (stage / f"intima/_core{sysconfig.get_config_var('EXT_SUFFIX')}").exists():
        sys.exit(f"{build} is built for another Python. Leave build-dir out.")
    # A wheel has no links, so each library goes under the name that it is loaded by.
    for link in [path for path in stage.rglob("*") if path.is_symlink()]:
        link.resolve().replace(link)


def prepare_metadata_for_build_wheel(directory: str, config_settings: Settings = None) -> str:
    for name, contents in _metadata().items():
        (Path(directory) / name).parent.mkdir(exist_ok=True)
        (Path(directory) / name).write_bytes(contents)
    return f"{NAME}.dist-info"


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    settings = dict(config_settings or {})
    existing = settings.pop("build-dir", None)
    if settings:
        sys.exit(f"Unknown settings: {', '.join(settings)}. There is only build-dir.")
    build = ROOT / (existing or f"build-{PYTHON}")
    listing = ["bash", "scripts/install-dependencies.sh", "--list", "build", "python", "wheel"]
    if missing := subprocess.check_output(listing, text=True, cwd=ROOT):
        sys.exit(f"Intima needs these to build: sudo apt-get install {missing}")
    if existing is None:
        _configure(build)
    with tempfile.TemporaryDirectory() as stage:
        _package(build, Path(stage).resolve())
        prepare_metadata_for_build_wheel(stage)
        # Debian's own Python, since pip hides the system's packages from the one that runs this.
        pack = ["/usr/bin/python3", "-I", "-m", "wheel", "pack", stage, "-d", wheel_directory]
        subprocess.run(pack, check=True)
    return f"{NAME}-{TAG}.whl"


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    """Of the latest commit."""
    information = _metadata()[f"{NAME}.dist-info/METADATA"].decode()
    subprocess.run(
        ["git", "archive", f"--prefix={NAME}/", f"--add-virtual-file={NAME}/PKG-INFO:{information}",
         "--output", Path(sdist_directory).resolve() / f"{NAME}.tar.gz", "HEAD"],
        check=True,
        cwd=ROOT,
    )
    return f"{NAME}.tar.gz"
