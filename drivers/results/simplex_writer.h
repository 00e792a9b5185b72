#pragma once

#include <string>

#include "intima/core/field.h"

namespace intima {

/// Makes .vtu files of fields on one mesh of simplices. Its cells are compressed only once.
class SimplexWriter {
 public:
  explicit SimplexWriter(const Field& field);

  std::string text(const Field& field, double time) const;

 private:
  std::size_t cells_;
  std::string cell_tags_;
  std::string cell_data_;
};

}  // namespace intima
