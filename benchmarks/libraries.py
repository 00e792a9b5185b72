"""Whole runs with each hand-written part, and with a library in its place."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import fsi
from measure import INTIMA, QUIET, ROOT, copy_tree, cost, heading, intima, row

# A file, a text in it, and what replaces that.
Edit = tuple[str, str, str]
GMRES = "linalg/gmres.cpp"
SERIAL = "linalg/serial_solver.cpp"
SECANTS = "coupling/relaxations/secants.cpp"
NODES = "linalg/node_system.h"

EIGEN_GMRES: list[Edit] = [
    (GMRES, "#include <cmath>", "#include <unsupported/Eigen/IterativeSolvers>"),
    (GMRES, "  Vector residual = right_side;", """
  struct {
    const LinearMap& map;
    Index size;
    Index rows() const { return size; }
    Vector operator*(const Vector& x) const { return x.isZero(0) ? x : map(x); }
  } matrix{map, right_side.size()};
  Index count = settings.max_iterations;
  double error = settings.tolerance / right_side.norm();
  if (error < 1) {
    Eigen::internal::gmres(matrix, right_side, result.solution, Eigen::IdentityPreconditioner(),
                           count, Index{settings.restart}, error);
    result.iterations = static_cast<int>(count);
    result.residual = error * right_side.norm();
    result.converged = result.residual <= settings.tolerance;
    return result;
  }
  Vector residual = right_side;""")]
AMESOS: list[Edit] = [
    (SERIAL, "  if (!system.symmetric)", "  if (true) return nullptr;\n  if (!system.symmetric)")]
EIGEN_SUBSTITUTION: list[Edit] = [
    (SERIAL, "PanelFactors::Lu lu;", "auto& lu = lu_;"),
    (SERIAL, "factors_ = PanelFactors(lu);", ""),
    (SERIAL, "  Factors factors_;", "  Factors factors_;\n  PanelFactors::Lu lu_;"),
    (SERIAL, "const Vector ordered = factors_.solve(position_ * scale_.cwiseProduct(right_side));",
     """const Vector given = position_ * scale_.cwiseProduct(right_side);
     const Vector ordered = lu_.rows() > 0 ? Vector(lu_.solve(given)) : factors_.solve(given);""")]
EIGEN_QR: list[Edit] = [
    (SECANTS, "#include <Eigen/Jacobi>", "#include <Eigen/QR>"),
    (SECANTS, "for (Index row = r_.rows() - 2; row >= 0; --row) rotate(row, 0);",
     """const Eigen::HouseholderQR<Matrix> qr(q_ * r_);
     q_ = qr.householderQ() * Matrix::Identity(q_.rows(), q_.cols());
     r_ = Matrix(qr.matrixQR().topRows(q_.cols()).triangularView<Eigen::Upper>());""")]

EIGEN_NODES: list[Edit] = [
    (NODES, "#include <algorithm>", "#include <Eigen/SparseLU>\n#include <memory>"),
    (NODES, "  Elimination plan_;", """  Elimination plan_;
     std::shared_ptr<Eigen::SparseLU<Eigen::SparseMatrix<Number>>> lu_;"""),
    (NODES, "    const int* crossing = plan_.crossings.data();", """
    std::vector<Eigen::Triplet<Number>> entries;
    for (int turn = 0; const int row : plan_.order) {
      entries.emplace_back(row, row, diagonal[row]);
      for (int i = plan_.starts[turn++]; i < plan_.starts[turn]; ++i) {
        entries.emplace_back(row, plan_.links[i].other, slots_[plan_.links[i].slot]);
        entries.emplace_back(plan_.links[i].other, row, slots_[plan_.links[i].slot ^ 1]);
      }
    }
    Eigen::SparseMatrix<Number> matrix(values.size(), values.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    if (!lu_) (lu_ = std::make_shared<typename decltype(lu_)::element_type>())
        ->analyzePattern(matrix);
    lu_->factorize(matrix);
    Eigen::Map<Eigen::VectorX<Number>> side(values.data(), matrix.rows());
    side = lu_->solve(side).eval();
    if (lu_) return;
    const int* crossing = plan_.crossings.data();""")]

FRONTAL = "linalg/frontal/whole_factors.cpp"
# CHOLMOD factors the wall in double precision, whole on every rank.
CHOLMOD: list[Edit] = [
    ("linalg/CMakeLists.txt", "intima_metis)", "intima_metis cholmod)\n"
     "target_include_directories(intima_linalg SYSTEM PRIVATE /usr/include/suitesparse)"),
    (FRONTAL, "namespace intima {", """#include <Eigen/CholmodSupport>
     #include <map>
     namespace intima {
     std::map<const void*, Eigen::CholmodSupernodalLLT<Eigen::SparseMatrix<double>>> all;"""),
    (FRONTAL, "  std::vector<int> local(",
     "  if (all[this].compute(matrix).rows() >= 0) return;\n  std::vector<int> local("),
    (FRONTAL, "  if (ranks::size() == 1) return factors_->solve(right_side);",
     "  if (true) return all.at(this).solve(right_side);")]

CELLS = "fem/solving/cell_system.cpp"
# Amesos takes MUMPS for the large systems and KLU for the small, whichever is faster.
AMESOS_CELLS: list[Edit] = [
    (CELLS, "namespace intima {", """#include <map>
     #include "intima/linalg/linear_solver.h"
     namespace intima {
     auto& by_amesos = *new std::map<const void*, std::unique_ptr<LinearSolver>>;"""),
    (CELLS, "  if (scale_.size() == 0)", """
    Triplets entries;
    for (int cell = 0; cell < cells_.size(); ++cell) {
      const Matrix& local = restricted(cell, cell_matrix);
      for (Index j = 0; j < local.cols(); ++j)
        for (Index i = 0; i < local.rows(); ++i)
          entries.emplace_back(cells_[cell][i], cells_[cell][j], local(i, j));
    }
    const Index count = expansion_.cols();
    LinearSystem system{sparse_matrix(count, count, entries),
                        static_cast<int>(std::ranges::count(multipliers_, false))};
    if (further_.rows() > 0) system.matrix += further_;
    for (int i = 0; i < count; ++i) system.ids.push_back(i);
    system.owned = Vector::Ones(count);
    by_amesos[this].reset();
    if ((by_amesos[this] = make_amesos_solver(system))) return {};
    if (scale_.size() == 0)"""),
    (CELLS, "  Vector solution = expansion_ * factors_->solve(restriction_ * force);",
     """double unused = 0;
     Vector solution = expansion_ * by_amesos.at(this)->solve(restriction_ * force, unused);""")]

# The browser fills the triangles from back to front, each in one colour.
RASTERISER = ("for (const corners of triangles) fillTriangle(image, depths, "
              "lit(corners), colours);\n    pen.putImageData(image, 0, 0);")
CANVAS_PATHS = """
    const depth = ([a, b, c]) => placed[a][2] + placed[b][2] + placed[c][2];
    for (const corners of triangles.sort((a, b) => depth(a) - depth(b))) {
      const [, , , level, light] = placed[corners[0]];
      pen.fillStyle = `rgb(${colours[level].map((part) => Math.round(part * light))})`;
      pen.beginPath();
      for (const i of corners) pen.lineTo(placed[i][0], placed[i][1]);
      pen.fill();
    }"""
TIMED_FRAMES = """<script>
    const started = performance.now();
    for (let frame = 0; frame < 50; ++frame) {
      document.querySelector("[aria-label=Zoom]").dispatchEvent(new Event("input"));
      document.querySelector(".turned").getContext("2d").getImageData(0, 0, 1, 1);
    }
    document.title = `frames:${(performance.now() - started) / 1000}:`;</script>"""


def seconds_to_draw(page: str) -> float:
    Path("timed.html").write_text(page + TIMED_FRAMES)
    shown = subprocess.run(
        ["chromium", "--headless", "--disable-gpu", "--disable-background-networking",
         "--dump-dom", *["--no-sandbox"] * (os.geteuid() == 0),
         Path("timed.html").resolve().as_uri()],
        check=True, capture_output=True, text=True).stdout
    return float(shown.split("frames:")[1].split(":")[0])


def show_rasteriser() -> None:
    cost([INTIMA, "init", str(ROOT / "meshes/arch.stl")])
    cost([INTIMA, "run", "arch.toml", "-o", "out", "--set", "time.end=0.01"])
    page = Path("out/report.html").read_text()
    if RASTERISER not in page:
        sys.exit(f"The report no longer has this text. Fix {__file__}:\n{RASTERISER}")
    ours, theirs = seconds_to_draw(page), seconds_to_draw(page.replace(RASTERISER, CANVAS_PATHS))
    row("the wall's picture", "the browser's paths", "50 frames of the arch", f"{ours:.2f}",
        f"{theirs:.2f}", f"{theirs / ours:.1f}")


def build() -> None:
    subprocess.run(["tree/scripts/build.sh", "intima"], check=True)


def swap(part: str, library: str, edits: list[Edit], runs: dict[str, list[str]]) -> None:
    """Makes the edits in the copy of the tree, and takes them back."""
    build()
    shutil.copytree("tree/build/lib", "own", symlinks=True)
    for file, old, new in edits:
        text = Path("tree", file).read_text()
        if old not in text:
            sys.exit(f"{file} no longer has this text. Fix {__file__}:\n{old}")
        Path("tree", file).write_text(text.replace(old, new))
    build()
    for label, words in runs.items():
        own = ["env", "LD_LIBRARY_PATH=own", "tree/build/intima", *words[1:]]
        show(part, library, label, own, ["tree/build/intima", *words[1:]])
    shutil.rmtree("own")
    for file, _, _ in edits:
        shutil.copyfile(ROOT / file, Path("tree", file))


def show(part: str, library: str, label: str, own: list[str], other: list[str]) -> None:
    """Each time is the least of two, taken in turns."""
    times = [[cost(command).seconds for command in (own, other)] for _ in range(2)]
    ours, theirs = (min(pair[i] for pair in times) for i in (0, 1))
    row(part, library, label, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}")


def run() -> None:
    copy_tree(Path("tree"))
    stenosis = {"stenosis, a cycle": intima("run", "stenosis", QUIET + ["time.max_cycles=1"])}
    pulse = {"pulse-benchmark": intima("run", "pulse-benchmark")}
    heading("Part", "Library", "Run", "Seconds, ours", "With the library", "Ratio")
    waves = intima("run", "waves-benchmark")
    string = intima("run", "string-plucked", QUIET)
    for label, words in {"waves-benchmark": waves, "string-plucked, no fields": string}.items():
        show("rules, bases, Lanczos", "deal.II, only loaded", label, words,
             ["env", f"LD_PRELOAD={next(ROOT.glob('build/lib/*fem_deal_ii.so'))}", *words])
    adan = intima("run", "adan56")
    show("the .pvd list", "deal.II, only loaded", "adan56", adan,
         ["env", f"LD_PRELOAD={next(ROOT.glob('build/lib/*drivers_deal_ii.so'))}", *adan])
    half_spaces = intima("run", "half-spaces-2d", QUIET)
    show("wave kernels", "scalar, as MatrixFree is", "half-spaces-2d", half_spaces,
         half_spaces + ["--set", "solver.vectorised=false"])
    show_rasteriser()
    swap("a membrane's factors", "CHOLMOD", CHOLMOD, {
        "fork, a cycle": intima("run", "fork", QUIET + ["time.max_cycles=1"]),
        "bifurcation, 0.1 s": intima("run", "bifurcation", QUIET + ["time.end=0.1"])})
    swap("multifrontal LU", "Amesos", AMESOS_CELLS, {
        "fsi3, 0.5 s": intima("run", "fsi3", QUIET + ["time.end=0.5"]),
        "Richter's block": fsi.richter_run(0.015)})
    swap("GMRES", "Eigen", EIGEN_GMRES, stenosis | {
        "pulse, newton-krylov":
            intima("run", "pulse-channel", QUIET + ["coupling.relaxation=newton-krylov"])})
    swap("updated QR", "Eigen's, anew", EIGEN_QR, {
        "pulse-channel": intima("run", "pulse-channel", QUIET),
        "aorta": intima("run", "aorta", QUIET)})
    swap("saddle-point order", "Amesos", AMESOS, stenosis | pulse)
    swap("LU in panels", "Eigen's substitution", EIGEN_SUBSTITUTION, stenosis)
    swap("junctions' elimination", "Eigen's SparseLU", EIGEN_NODES, {
        "adan56": intima("run", "adan56"),
        "adan56, viscoelastic": intima("run", "adan56", ["wall.damping=2e4"])})
