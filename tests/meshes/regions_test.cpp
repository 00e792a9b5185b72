#include <random>

#include "intima/coupling/mappings/face_mapping.h"
#include "intima/fem/boundary_mesh.h"
#include "intima/meshes/regions/bisection.h"
#include "intima/meshes/regions/outer_faces.h"
#include "support/boxes.h"
#include "support/files.h"

namespace intima::test {
namespace {

template <int dim>
void expect_sound_bisection() {
  std::mt19937 random(dim);
  Mesh<dim> mesh = unit_box<dim>(2, true);
  for (double& coordinate : mesh.vertices.reshaped())
    coordinate += std::uniform_real_distribution(-0.08, 0.08)(random);
  for (const auto& cell : mesh.cells.colwise())
    mesh.bulges[std::minmax(cell[0], cell[2])].setConstant(0.01);
  const double volume = Space<dim>(mesh, {}).weights.sum();
  Mesh<dim> again = mesh;
  const auto allowance = [](const Point3& at) { return 2 - at.x(); };
  const double length = bisect(mesh, {0.01, allowance, 500});
  EXPECT_NEAR(mesh.cells.cols(), 600, 100);
  EXPECT_NEAR(Space<dim>(mesh, {}).weights.sum(), volume, 1e-12);
  // A face with a hanging node would count as an outer one, without a name.
  const OuterFaces<dim> outer(mesh);
  for (const auto& face : outer.faces()) EXPECT_EQ(face.names.size(), 1);
  bisect(again, {length, allowance});
  EXPECT_EQ(again.cells.cols(), mesh.cells.cols());
}

TEST(Bisection, KeepsTheShapeAndTheBoundariesAndRepeatsFromItsLength) {
  expect_sound_bisection<2>();
  expect_sound_bisection<3>();
}

template <int dim>
void expect_exact_mapping(int cells, bool simplices) {
  Mesh<dim> beyond = unit_box<dim>(cells, simplices);
  beyond.vertices.row(0).array() += 1;
  const BoundaryMesh first(Space<dim>(unit_box<dim>(3, true), {}), "x1");
  const BoundaryMesh second(Space<dim>(beyond, {}), "x0");
  const FaceMesh& from = first.faces();
  const FaceMesh& to = second.faces();
  EXPECT_NEAR(from.fluxes().row(0).sum(), 1, 1e-12);
  EXPECT_NEAR(to.fluxes().row(0).sum(), -1, 1e-12);
  const auto parabola = [](const FaceMesh& mesh) -> Vector {
    return (mesh.points().row(1) - 2 * mesh.points().row(2)).array().square() + 1;
  };
  for (const auto map : {face_projection, face_interpolation})
    EXPECT_LT((map(from, to) * parabola(from) - parabola(to)).norm(), 1e-7);
  const Vector rough = scattered_vector(from.size());
  EXPECT_NEAR((to.mass_matrix() * (face_projection(from, to) * rough)).sum(),
              (from.mass_matrix() * rough).sum(), 2e-3);
}

TEST(FaceMappings, ReproduceQuadraticsAndTheProjectionKeepsTheIntegral) {
  for (const int cells : {2, 4, 5}) {
    for (const bool simplices : {false, true}) {
      expect_exact_mapping<2>(cells, simplices);
      expect_exact_mapping<3>(cells, simplices);
    }
  }
}

}  // namespace

}  // namespace intima::test
