#pragma once

#include "intima/core/numerics/face_mesh.h"

namespace intima {

// As those of mapping.h, between two meshes of a boundary of any shape. The sides face each other.

/// Projects on each face of `to`, and averages at its nodes by area. That is the mortar method with
/// dual shape functions (Wohlmuth, "A mortar finite element method using dual spaces for the
/// Lagrange multiplier"). It is sparse, and on flat faces it conserves the integral to the error of
/// its quadrature. Where both meshes have the same nodes, it copies the values.
SparseMatrix face_projection(const FaceMesh& from, const FaceMesh& to);

/// The value at the nearest point.
SparseMatrix face_interpolation(const FaceMesh& from, const FaceMesh& to);

}  // namespace intima
