#include "intima/coupling/precice/overlap.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>
#include <numbers>

#include "intima/core/text.h"

namespace intima::precice {
namespace {

std::string box_text(const Matrix& box) {
  return fmt::format("({:.4g}) to ({:.4g})", fmt::join(to_list(box.col(0)), ", "),
                     fmt::join(to_list(box.col(1)), ", "));
}

}  // namespace

Whereabouts::Whereabouts(const Part& part, const InterfaceMesh& mesh) : box_(mesh.dimension(), 2) {
  const Matrix& points = mesh.points();
  box_ << points.rowwise().minCoeff(), points.rowwise().maxCoeff();
  double area = 0;
  for (std::size_t i = 0; i < mesh.cells().size(); i += mesh.dimension()) {
    const auto edge = [&](int to) -> Vector {
      return points.col(mesh.cells()[i + to]) - points.col(mesh.cells()[i]);
    };
    longest_edge_ = std::max(longest_edge_, edge(1).norm());
    if (mesh.dimension() == 3) area += Point3(edge(1)).cross(Point3(edge(2))).norm() / 2;
  }
  radius_ = mesh.dimension() == 2
                ? box_.row(1).cwiseAbs().maxCoeff()
                : area / (2 * std::numbers::pi * (box_.col(1) - box_.col(0)).norm());
  // With several partners, each may have a part of the wall.
  if (part.partners.size() != 1 || part.meeting_places.size() != 1) return;
  const auto file_of = [&](const std::string& name) {
    return std::filesystem::path(part.meeting_places[0]) /
           fmt::format(".intima-{:016x}.box", stable_hash(name));
  };
  own_ = file_of(part.name);
  partners_ = file_of(part.partners[0]);
  descriptor_ = open(own_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (descriptor_ < 0) return;
  dprintf(descriptor_, "%s\n", fmt::format("{}", fmt::join(to_list(box_.reshaped()), " ")).c_str());
  flock(descriptor_, LOCK_SH);  // Tells it from the file of a run that was killed.
}

Whereabouts::~Whereabouts() {
  if (descriptor_ < 0) return;
  unlink(own_.c_str());
  close(descriptor_);
}

std::string Whereabouts::gap_between_boxes() const {
  const int descriptor = open(partners_.c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor < 0) return "";
  const bool lives = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  close(descriptor);
  Matrix other = box_;
  std::ifstream file(partners_);
  for (double& bound : other.reshaped()) file >> bound;
  const Vector slack = (box_.col(1) - box_.col(0)).array() / 10 + radius_ / 4;
  if (!lives || !file || ((other - box_).cwiseAbs().colwise() - slack).maxCoeff() <= 0) return "";
  return fmt::format("one reaches from {}, and the other from {}", box_text(box_), box_text(other));
}

/// Nodes of coarse cells may be far from each other's, but not all of them, nor far along the wall.
std::string Whereabouts::gap_in_log(const std::filesystem::path& log) const {
  std::ifstream file(log);
  for (std::string line; std::getline(file, line);) {
    const std::size_t start = line.find("Mapping distance min:");
    const std::size_t most = line.find("max:", start);
    if (most == std::string::npos) continue;
    const double least = std::strtod(&line[line.find(':', start) + 1], nullptr);
    const double furthest = std::strtod(&line[most + 4], nullptr);
    if (least > (radius_ + longest_edge_) / 2 ||
        furthest > radius_ + longest_edge_ + (box_.col(1) - box_.col(0)).norm() / 4)
      return fmt::format(
          "preCICE maps over distances of {:.3g} to {:.3g}, at a radius of about {:.3g}", least,
          furthest, radius_);
  }
  return "";
}

std::string Whereabouts::gap(const std::filesystem::path& log) const {
  const std::string between_boxes = gap_between_boxes();
  return between_boxes.empty() ? gap_in_log(log) : between_boxes;
}

}  // namespace intima::precice
