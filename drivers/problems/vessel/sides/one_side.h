#pragma once

#include <nlohmann/json.hpp>

#include <optional>

#include "intima/drivers/simulation.h"

namespace intima {

/// Takes out of a run's results what only the partner's side could tell.
class PartnersFigures {
 public:
  PartnersFigures(const Settings& settings, bool has_fluid);

  /// Also those whose names end so.
  void add(const std::string& ending) { endings_.push_back(ending); }
  void leave_out_of(std::vector<Table>& tables) const;
  void leave_out_of(Json& summary) const;

 private:
  bool covers(const std::string& name) const;

  std::vector<std::string> endings_;
};

/// The results of a vessel whose fluid or wall is a partner's: another program, or a user's own
/// solver. Base's own then stays idle, gives the nodes and the estimates, and shows the partner's
/// data to the same monitor.
template <typename Base>
class OneSided : public Base {
 public:
  using Base::Base;

  std::vector<Table> final_tables() const override { return of_own_side(Base::final_tables()); }
  std::map<std::string, std::string> final_files() const override {
    if (!plays_fluid_) return {};
    return Base::final_files();
  }

  std::vector<Field> fields() const override {
    std::vector<Field> fields = Base::fields();
    std::erase_if(fields, [&](const Field& field) {
      return field.name == "fluid" ? !plays_fluid_ : field.name == "solid" && !plays_wall_;
    });
    return fields;
  }
  Scene scene() const override {
    Scene scene = Base::scene();
    if (plays_fluid_) return scene;
    scene.rows = 0;
    scene.top.setZero();
    return scene;
  }
  Vector frame() const override {
    return plays_fluid_ ? Base::frame() : Base::frame().head(Base::scene().x.size()).eval();
  }

  void describe(Json& description) const override {
    Base::describe(description);
    const Index wall = this->vessel_.wall.stepper().motion().velocity.size();
    if (!plays_wall_) description["unknowns"] = description["unknowns"].get<Index>() - wall;
    if (!plays_fluid_) description["unknowns"] = wall;
  }

 protected:
  /// Says which of Base's sides take the steps.
  void play(const Settings& settings, bool fluid, bool wall) {
    partners_.emplace(settings, fluid);
    plays_fluid_ = fluid;
    plays_wall_ = wall;
  }

  std::vector<Table> of_own_side(std::vector<Table> tables) const {
    partners_->leave_out_of(tables);
    return tables;
  }

  std::optional<PartnersFigures> partners_;

 private:
  bool plays_fluid_ = true;
  bool plays_wall_ = true;
};

}  // namespace intima
