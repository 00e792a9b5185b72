#pragma once

#include "intima/core/numerics/algebra.h"
#include "support/files.h"

namespace intima::test {

/// A flow of Uchida and Aoki, "Unsteady flows in a semi-infinite contracting or expanding pipe",
/// with a viscosity and a density of 1. The radius is a = sqrt(1 + 2 alpha t).
struct Similar {
  /// From a row of similarity.csv. The profile is integrated outwards from the axis.
  explicit Similar(std::size_t row) : tube(row < 7) {
    auto table = read_csv(source_file("tests/reference/similarity.csv"));
    alpha = table["alpha"][row];
    k = table["K"][row];
    on_axis = table["G_axis"][row];
    at_wall = table["dG_deta_wall"][row];
    // f, G and G', where v = -f / a.
    const auto rate = [&](double s, const Eigen::Vector3d& y) {
      const double bend = k + y[1] * y[1] - 2 * alpha * y[1] - (y[0] + alpha * s) * y[2];
      if (tube && s == 0) return Eigen::Vector3d(y[1] / 2, 0, bend / 2);
      return Eigen::Vector3d(y[1] - (tube ? y[0] / s : 0), y[2], bend - (tube ? y[2] / s : 0));
    };
    profile = {{0, on_axis, 0}};
    for (int i = 0; i <= points; ++i) {
      const double h = 1.0 / points;
      const Eigen::Vector3d y = profile.back();
      const Eigen::Vector3d k1 = rate(i * h, y);
      const Eigen::Vector3d k2 = rate((i + 0.5) * h, y + h / 2 * k1);
      const Eigen::Vector3d k3 = rate((i + 0.5) * h, y + h / 2 * k2);
      profile.emplace_back(y + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate((i + 1) * h, y + h * k3)));
    }
  }

  double radius(double t) const { return std::sqrt(1 + 2 * alpha * t); }

  /// u, v, and the pressure less `viscous` times the viscous stress along x.
  Eigen::Vector3d at(const Point& point, double t, double viscous = 0) const {
    const double a = radius(t);
    const double s = std::min(point.y() / a, 1.0);
    const auto i = static_cast<int>(s * points);
    const Eigen::Vector3d y = profile[i] + (s * points - i) * (profile[i + 1] - profile[i]);
    const double across = -alpha * s * y[0] - y[0] * y[0] / 2 - (1 + 2 * viscous) * y[1];
    return {point.x() * y[1] / (a * a), -y[0] / a,
            (k * std::pow(point.x() / a, 2) / 2 + across) / (a * a)};
  }

  static constexpr int points = 20000;
  bool tube;
  double alpha, k, on_axis, at_wall;
  std::vector<Eigen::Vector3d> profile;
};

}  // namespace intima::test
