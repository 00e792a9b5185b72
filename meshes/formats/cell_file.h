#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "intima/linalg/graph.h"
#include "intima/meshes/formats/volume_file.h"

namespace intima {

/// What a library finds in a file of any format, or is to write. A cell has only its corners, in
/// VTK's order, and they are points of the file.
struct CellFile {
  struct Array {
    Vector values;
    bool whole = false;  ///< Whether its type is an integer.
  };
  /// The array of cell data that gives the faces' numbers, and the one that only tells them apart.
  static constexpr const char* tags = "CellEntityIds";
  static constexpr const char* labels = "LabelIds";

  void add_cell(int dimension, std::span<const int> corners);
  bool has_volume() const;

  std::string file;
  Points points;
  Graph cells;
  std::vector<int> dimensions;
  std::vector<std::size_t> numbers;  ///< Of the cells. Empty if they count from 1.
  bool curved = false;
  /// Of the tetrahedra of second order: for each edge, its two ends and then its middle.
  std::vector<int> edge_nodes;
  // Those with one component.
  std::map<std::string, Array> point_data;
  std::map<std::string, Array> cell_data;
  std::map<std::string, Points> vectors;  ///< At the points.
  std::map<int, std::string> face_names;  ///< By their tags.
  double time = NAN;
  bool centimetres_are_usual = false;
  std::vector<std::string> warnings;
};

/// A cell's value as the tag of a face: 0 without an array, or if no int holds it.
int tag_of(const Vector* tags, int cell);

/// Its numbers at the points. A cell's value counts at its corners.
std::map<std::string, Vector> fields_of(const CellFile& file);

/// The volume in tetrahedra, with the tagged polygons as faces; or if there is none, the surface in
/// triangles. Throws InputError.
VolumeFile mesh_of(const CellFile& file);

}  // namespace intima
