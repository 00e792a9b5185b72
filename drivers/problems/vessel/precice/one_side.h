#pragma once

#include "intima/drivers/simulation.h"

namespace intima {

/// Takes out of a run's results what only the partner's side could tell.
class PartnersFigures {
 public:
  PartnersFigures(const Settings& settings, bool has_fluid);

  void leave_out_of(std::vector<Table>& tables) const;
  void leave_out_of(Json& summary) const;

 private:
  bool covers(const std::string& name) const;

  std::vector<std::string> endings_;
};

}  // namespace intima
