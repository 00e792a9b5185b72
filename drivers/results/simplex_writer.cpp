#include "intima/drivers/results/simplex_writer.h"

#include <fmt/format.h>
#include <zlib.h>

#include <cstdint>
#include <span>

namespace intima {
namespace {

/// Appends an array in compressed blocks, after their sizes, and returns its tag.
template <typename Number>
std::string append_array(std::span<const Number> values, const std::string& attributes, int level,
                         std::string& data) {
  constexpr std::uint64_t block = 1 << 20;
  const std::uint64_t bytes = values.size_bytes();
  std::vector<std::uint64_t> header = {(bytes + block - 1) / block, block, bytes % block};
  const std::size_t start = data.size();
  data.resize(start + 8 * (3 + header[0]));
  for (std::uint64_t done = 0; done < bytes; done += block) {
    const std::size_t end = data.size();
    const uLong size = std::min(block, bytes - done);
    uLongf packed = compressBound(size);
    data.resize(end + packed);
    if (compress2(reinterpret_cast<Bytef*>(data.data() + end), &packed,
                  reinterpret_cast<const Bytef*>(values.data()) + done, size, level) != Z_OK)
      throw std::bad_alloc();
    data.resize(end + packed);
    header.push_back(packed);
  }
  std::copy_n(reinterpret_cast<const char*>(header.data()), 8 * header.size(), &data[start]);
  return fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", attributes, start);
}

std::string append_reals(const Matrix& values, const std::string& name, std::string& data) {
  const std::vector<float> singles(values.data(), values.data() + values.size());
  // They would shrink by a tenth, and take longer than a time step to do it.
  return append_array<float>(
      singles,
      fmt::format(R"(type="Float32" Name="{}" NumberOfComponents="{}")", name, values.rows()),
      Z_NO_COMPRESSION, data);
}

}  // namespace

SimplexWriter::SimplexWriter(const Field& field)
    : cells_(field.simplices.size() / (field.dimension + 1)) {
  constexpr std::array<std::uint8_t, 4> vtk_types = {1, 3, 5, 10};
  std::vector<int> ends(cells_);
  for (int i = 0; i < std::ssize(ends); ++i) ends[i] = (i + 1) * (field.dimension + 1);
  const std::vector<std::uint8_t> types(cells_, vtk_types.at(field.dimension));
  cell_tags_ = append_array<int>(field.simplices, R"(type="Int32" Name="connectivity")",
                                 Z_BEST_SPEED, cell_data_);
  cell_tags_ += append_array<int>(ends, R"(type="Int32" Name="offsets")", Z_BEST_SPEED, cell_data_);
  cell_tags_ +=
      append_array<std::uint8_t>(types, R"(type="UInt8" Name="types")", Z_BEST_SPEED, cell_data_);
}

std::string SimplexWriter::text(const Field& field, double time) const {
  std::string data = cell_data_;
  const std::string points = append_reals(field.points, "Points", data);
  std::string quantities;
  for (const Field::Quantity& quantity : field.quantities)
    quantities += append_reals(quantity.values, quantity.name, data);
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
<FieldData><DataArray type="Float64" Name="TIME" NumberOfTuples="1" format="ascii">{}</DataArray></FieldData>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<Points>
{}</Points>
<Cells>
{}</Cells>
<PointData>
{}</PointData>
</Piece>
</UnstructuredGrid>
<AppendedData encoding="raw">
_{}
</AppendedData>
</VTKFile>
)",
                     time, field.points.cols(), cells_, points, cell_tags_, quantities, data);
}

}  // namespace intima
