#pragma once

#include <nlohmann/json_fwd.hpp>

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "intima/core/field.h"
#include "intima/core/json.h"
#include "intima/core/state.h"
#include "intima/core/table.h"
#include "intima/drivers/stop_signal.h"
#include "intima/drivers/timeline.h"

namespace intima {

class SolverCache;

/// What the report animates: a picture of equal columns, and a line along its top.
struct Scene {
  std::string line_name;  ///< Empty if there is no line.
  std::string picture_name;
  Dimension picture_dimension;
  Vector x;  ///< Equally spaced.
  Vector bottom;
  Vector top;    ///< Of the picture, at each x.
  int rows = 0;  ///< 0 if there is no picture.
  std::string up = "y";
  std::vector<std::array<double, 4>> outline;  ///< Lines over the picture: x and y of both ends.

  /// In place of all that, triangles at rest. A frame then has each component of their points'
  /// displacement, and each of the `moving` quantities.
  Field shape;
  std::vector<Table::Column> moving;
  Index coloured = -1;  ///< If not all: the first points have those, and the rest are grey.
};

/// A curve by which runs are compared. The weights make its norm an integral.
struct Outcome {
  Table::Column abscissa;
  Table::Column ordinate;
  Vector x;
  Vector y;
  Vector weights;
};

/// A case, set up and ready to step. Under MPI every rank makes every call.
class Simulation {
 public:
  virtual ~Simulation() = default;

  virtual const Timeline& timeline() const = 0;
  /// Before step 0 is recorded, for a start that is another program's. Throws as advance() does.
  virtual void open() {}
  /// Takes step number `step`, counted from 1. Throws SimulationFailure.
  virtual void advance(int step) = 0;
  /// Whether the run may end before its timeline does.
  virtual bool settled() const { return false; }
  /// Of a run that has reached its end: why it has failed all the same. Empty if it has not.
  virtual std::string failure_at_end() const { return {}; }
  /// How many fields a run with a given end writes by default.
  virtual int snapshots() const { return 50; }
  virtual void checkpoint(State& state) = 0;

  /// The rows that a step adds to each time series; step 0 is the start, and only its tables need
  /// their columns. `failed` asks for what is known of a step that threw.
  virtual std::vector<Table> step_rows(int step, bool failed) const = 0;
  /// The tables of the latest accepted step.
  virtual std::vector<Table> final_tables() const { return {}; }
  virtual std::vector<Field> fields() const { return {}; }
  /// Fields that are written once, as NAME.vtu, and that every rank has whole.
  virtual std::vector<Field> final_fields() const { return {}; }
  /// Other files by their names: those that a run starts with, and those that it ends with.
  virtual std::map<std::string, std::string> take_first_files() { return {}; }
  virtual std::map<std::string, std::string> final_files() const { return {}; }
  virtual Scene scene() const { return {}; }
  /// The line at each x, and then the picture, row by row from the bottom. Empty for no movie.
  virtual Vector frame() const { return {}; }
  /// The steps in a period of an oscillation that has arisen, or 0. The movie then shows the last
  /// few.
  virtual int period_steps() const { return 0; }
  virtual Outcome outcome() const = 0;
  /// What models of different fidelity have in common: the time, and quantities over the last cycle
  /// or the whole run.
  virtual Table waveforms() const { return {}; }

  /// Adds what was understood of the case, including "unknowns".
  virtual void describe(Json& description) const = 0;
  /// Adds the figures of the run so far. "fluid_solves_per_step" is 0 unless it is added.
  virtual void summarise(Json& summary, int steps) const = 0;
  virtual std::vector<std::string> warnings(bool finished) const = 0;
};

/// What a simulation takes from outside its case.
struct Context {
  SolverCache* cache = nullptr;
  double fixed_step = 0;          ///< The time step of the checkpoint being resumed.
  std::filesystem::path resumed;  ///< The folder of its results, or empty.
  std::string stem;               ///< What its files' names start with, if it is part of a model.
  std::filesystem::path folder;   ///< Of the results. Empty where no step will be taken.
  /// Tells the user a line at once.
  std::function<void(const std::string& line)> say = [](const std::string& /*line*/) {};
  /// Whether the user has asked this rank to stop.
  std::function<bool()> should_stop = has_stop_signal;
};

}  // namespace intima
