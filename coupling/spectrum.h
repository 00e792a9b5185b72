#pragma once

#include <complex>
#include <vector>

#include "intima/linalg/gmres.h"

namespace intima {

using Spectrum = std::vector<std::complex<double>>;

/// The eigenvalues of the unrelaxed iteration, largest first, from the derivative of its residual.
/// All of them if `budget` evaluations suffice; else Arnoldi's estimates of the outer ones.
Spectrum iteration_spectrum(const LinearMap& derivative, Index size, int budget);

/// The factor by which the slowest error shrinks in an iteration with constant relaxation.
double contraction(const Spectrum& spectrum, double omega);
/// Constant relaxation diverges above this factor.
double largest_stable_omega(const Spectrum& spectrum);
double best_omega(const Spectrum& spectrum);

}  // namespace intima
