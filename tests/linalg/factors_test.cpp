#include <random>

#include "intima/linalg/frontal/whole_factors.h"
#include "intima/linalg/graph.h"
#include "intima/linalg/least_squares.h"
#include "support/files.h"

namespace intima::test {
namespace {

/// Random springs between near nodes, some of which hang on nothing.
SparseMatrix springs(int nodes, int components, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Triplets entries;
  const int size = nodes * components;
  for (int row = 0; row < size; ++row) entries.emplace_back(row, row, 0.1);
  for (int spring = 0; spring < 3 * size; ++spring) {
    const auto from = static_cast<int>(random() % size);
    const auto to = static_cast<int>((from + random() % 60) % size);
    const double a = normal(random), b = normal(random);
    for (const auto& [i, x] : {std::pair(from, a), std::pair(to, b)})
      for (const auto& [j, y] : {std::pair(from, a), std::pair(to, b)})
        entries.emplace_back(i, j, x * y);
  }
  return sparse_matrix(size, size, entries);
}

TEST(FrontalFactors, SolveSystemsOfAnySizeInAnyUnits) {
  using Precision = FrontalFactors::Precision;
  std::mt19937 random(5);
  for (const int nodes : {1, 2, 7, 33, 100, 900}) {
    for (const auto& [components, unit] : {std::pair(1, 1e-40), std::pair(3, 1e45)}) {
      const SparseMatrix matrix = unit * springs(nodes, components, random);
      const Vector exact = scattered_vector(matrix.rows());
      for (const auto& [precision, bound] :
           {std::pair(Precision::full, 1e-12), std::pair(Precision::single, 1e-4)})
        EXPECT_LT(
            (WholeFactors(matrix, components, precision).solve(matrix * exact) - exact).norm(),
            bound * exact.norm())
            << nodes << " nodes of " << components;
    }
  }
}

/// Random cells along a chain, without symmetry. Every seventh unknown has no diagonal entry.
TEST(FrontalFactors, SolveSaddlePointsFromCellsAndFactorAgain) {
  std::mt19937 random(8);
  constexpr int size = 1400;
  MatrixPattern pattern;
  for (int i = 0; i < size; ++i) {
    pattern.ids.push_back(3 * i);
    pattern.nodes.push_back(i / 7);
    pattern.multipliers.push_back(i % 7 == 6);
    pattern.last.push_back(i < 140);
  }
  for (int node = 0; node < size / 7; ++node) {
    for (const int other : {node, static_cast<int>((node + 1 + random() % 20) % (size / 7))})
      for (int i = 0; i < 7; ++i) pattern.cells.items.push_back(7 * other + i);
    pattern.cells.start.push_back(14 * (node + 1));
  }
  FrontalFactors factors(pattern, false, FrontalFactors::Precision::full);
  const Vector exact = scattered_vector(size);
  for (int round = 0; round < 2; ++round) {
    Vector force = Vector::Zero(size);
    Matrix local;
    const auto cell_matrix = [&](int cell) -> const Matrix& {
      local =
          Matrix::NullaryExpr(14, 14, [&] { return std::normal_distribution<double>()(random); });
      local.diagonal().array() += 20;
      for (const int i : {6, 13}) {
        local.row(i) = local.col(i).eval();
        local(i, 6) = local(i, 13) = 0;
      }
      const std::vector<int> unknowns(pattern.cells[cell].begin(), pattern.cells[cell].end());
      force(unknowns) += local * exact(unknowns);
      return local;
    };
    EXPECT_EQ(factors.factor(cell_matrix, Vector::Ones(size)).replaced, 0);
    EXPECT_LT((factors.solve(force) - exact).norm(), 1e-11 * exact.norm());
  }
}

TEST(Graph, FindsPiecesAndASeparator) {
  // A ladder of 50 rungs, and a pair apart from it.
  std::vector<std::array<int, 2>> edges = {{100, 101}};
  for (int node = 0; node < 100; ++node) {
    edges.push_back({node, node ^ 1});
    if (node < 98) edges.push_back({node, node + 2});
  }
  const Graph graph = Graph::joining(102, edges);
  const std::vector<int> pieces = pieces_of(graph);
  EXPECT_EQ(std::count(pieces.begin(), pieces.end(), pieces[0]), 100);
  EXPECT_EQ(breadth_first(graph, {0}).back(), 99);
  const std::vector<int> sides = bisection_of(graph);
  EXPECT_LE(std::count(sides.begin(), sides.end(), 2), 2);
  EXPECT_GT(std::count(sides.begin(), sides.end(), 0), 30);
  for (const auto& [a, b] : edges) EXPECT_NE(sides[a] + sides[b], 1);
}

TEST(Recurrence, PredictsARingingThatPolynomialsCannotFollow) {
  const Vector shapes = scattered_vector(40);
  std::vector<Vector> differences(7, Vector::Zero(10));
  Vector predicted;
  for (int n = 0; n < 12; ++n) {
    // Under three steps to a period.
    Vector value = shapes.reshaped(10, 4) *
                   Eigen::Vector4d(std::sin(2.3 * n), std::cos(2.3 * n), n, std::pow(0.8, n));
    if (n > 7) {
      EXPECT_LT((predicted - value).norm(), 1e-4 * value.norm());
    }
    Matrix all(10, 7);
    for (int d = 0; d < 7; ++d) {
      differences[d].swap(value);
      value = differences[d] - value;
      all.col(d) = differences[d];
    }
    predicted =
        all.col(0) +
        all.middleCols(1, 5) * recurrence_weights(all.rightCols(6).transpose() * all.rightCols(6));
  }
}

TEST(LeastSquares, ARecurrenceDoesNotMagnifyASuddenChange) {
  std::srand(5);
  for (const double smoothness : {1e-2, 1e-5, 0.0}) {
    Matrix latest = Matrix::Random(10, 1).replicate(1, 6);
    Vector earlier = Vector::Zero(10);
    for (int d = 1; d < 6; ++d) {
      earlier += std::pow(smoothness, d) * Vector::Random(10);
      latest.col(d) -= earlier;
    }
    const Vector change = latest.leftCols(5) * recurrence_weights(latest.transpose() * latest);
    EXPECT_LT(change.norm(), 20 * latest.col(0).norm());
  }
}

}  // namespace
}  // namespace intima::test
