// The results' ways into deal.II.
#include "intima/core/backend.h"
#include "intima/drivers/results/vtu.h"

namespace intima {

std::string vtu_text(const Field& field, double time) {
  return from_backend<vtu_text>("drivers_deal_ii", "intima_vtu")(field, time);
}

std::string pvtu_text(const Field& field, const std::vector<std::string>& pieces) {
  return from_backend<pvtu_text>("drivers_deal_ii", "intima_pvtu")(field, pieces);
}

}  // namespace intima
