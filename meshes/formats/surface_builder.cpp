#include "intima/meshes/formats/surface_builder.h"

#include <fmt/format.h>

#include <bit>

#include "intima/core/error.h"

namespace intima {

std::size_t DistinctPoints::slot_of(const Point3& point) const {
  std::uint64_t hash = 0;
  for (const double coordinate : point) {
    // Adding zero turns -0 into 0.
    hash = (hash ^ std::bit_cast<std::uint64_t>(coordinate + 0.0)) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 32U;
  }
  hash = hash * 0xD6E8FEB86659FD93U >> 32U;
  while (true) {
    const std::size_t slot = hash++ & (slots_.size() - 1);
    if (slots_[slot] < 0 || points_[slots_[slot]] == point) return slot;
  }
}

int DistinctPoints::number_of(const Point3& point) {
  if (2 * points_.size() >= slots_.size()) {
    slots_.assign(std::max<std::size_t>(2 * slots_.size(), 64), -1);
    for (int i = 0; i < std::ssize(points_); ++i) slots_[slot_of(points_[i])] = i;
  }
  int& number = slots_[slot_of(point)];
  if (number < 0) {
    number = static_cast<int>(points_.size());
    points_.push_back(point);
  }
  return number;
}

Points as_columns(const std::vector<Point3>& points) {
  Points columns(3, points.size());
  for (Index i = 0; i < columns.cols(); ++i) columns.col(i) = points[i];
  return columns;
}

void SurfaceBuilder::expect(double triangles) const {
  if (triangles > most_surface_triangles)
    throw InputError(
        fmt::format("{}: it has over {} triangles, which is the limit. Decimate it, as ParaView or "
                    "MeshLab can.",
                    read_.file, most_surface_triangles));
}

void SurfaceBuilder::add_point(const Point3& point) {
  if (!(point.array().abs() < 1e15).all())
    throw InputError(fmt::format(
        "{}: a coordinate is not a number below 1e15. Save the surface again.", read_.file));
  expect(points() / 3.0);
  points_.push_back(point);
}

void SurfaceBuilder::begin_face(int number, const std::string& name) {
  if (number == face_.first && name == face_.second) return;
  face_ = {number, name};
  key_ = -1;
}

void SurfaceBuilder::add_polygon(std::span<const int> corners) {
  if (corners.size() < 3) return;
  if (key_ < 0) key_ = faces_.try_emplace(face_, faces_.size()).first->second;
  expect(triangles_ +=
         static_cast<double>(corners.size() > 4 ? corners.size() : corners.size() - 2));
  if (corners.size() > 4) {
    large_.emplace_back(key_, std::vector(corners.begin(), corners.end()));
    return;
  }
  read_.add_triangle(key_, {corners[0], corners[1], corners[2]});
  if (corners.size() == 4) read_.add_triangle(key_, {corners[0], corners[2], corners[3]});
}

VolumeFile SurfaceBuilder::finish() {
  for (const auto& [key, corners] : large_) {
    const auto mean = [&, &around = corners](const auto& values) {
      auto sum = values[around[0]];
      for (std::size_t i = 1; i < around.size(); ++i) sum += values[around[i]];
      return sum /= static_cast<double>(around.size());
    };
    for (std::size_t i = 0; i < corners.size(); ++i)
      read_.add_triangle(key, {corners[i], corners[(i + 1) % corners.size()], points()});
    points_.push_back(mean(points_));
    for (auto& [name, values] : fields) values.push_back(mean(values));
  }
  std::vector<std::pair<int, std::string>> by_key(faces_.size());
  for (const auto& [face, key] : faces_) by_key[key] = face;
  for (VolumeMesh::Face& face : read_.mesh.faces) {
    const auto& [number, name] = by_key[face.number];
    face.name = name.empty() && number != 0 ? std::to_string(number) : name;
    face.number = number;
  }
  read_.mesh.points = as_columns(points_);
  for (const auto& [name, values] : fields) read_.mesh.fields[name] = to_vector(values);
  return std::move(read_);
}

}  // namespace intima
