#pragma once

#include <string>
#include <string_view>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// What the head of a VTK file says of its binary arrays.
struct VtkCoding {
  bool long_headers = false;
  bool big_endian = false;
  bool compressed = false;
};

// Each reads `count` numbers from the start of the data. Its InputError continues a sentence that
// begins with the array's name.
Vector vtk_text_array(std::string_view data, Index count);
Vector vtk_binary_array(std::string_view data, bool in_base64, const VtkCoding& coding,
                        const std::string& type, Index count);

}  // namespace intima
