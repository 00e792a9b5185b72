#pragma once

#include "intima/coupling/coupler.h"
#include "intima/drivers/periodicity.h"
#include "intima/drivers/problems/vessel/vessel_plan.h"

namespace intima {

/// The statistics of what is measured of a vessel in any dimension, and the tables and the warnings
/// that come of them.
class VesselRecord {
 public:
  /// One row of probes.csv, and one of faces.csv. Naming the columns takes longer than filling
  /// them.
  Table probes(double time, bool headed = true) const;
  Table faces(double time, bool headed = true) const;
  /// For each end and each probe: its share of the inflow, and its pressure against the first
  /// inlet's.
  Table face_statistics() const;
  /// As Simulation::waveforms(): at the probes, the first inlet and the first outlet.
  Table waveforms() const;
  /// A probe's latest readings, as in probes.csv.
  Vector at_probe(Index probe) const { return reading_.sections.row(probe); }
  /// iterations.csv without rows, with these columns after the usual ones.
  static Table iterations_table(const std::vector<std::string>& columns);
  /// With a row for each change of a steady flow.
  static Table iterations_table(const std::vector<double>& changes, int step);
  /// With a row for each iteration.
  static Table iterations_table(const std::vector<std::string>& columns,
                                const std::vector<Coupler::Record>& log, int step, double time);
  /// With the rows of the coupler's latest step.
  static Table iterations_table(const Coupler& coupler, int step, double time);

  /// The flow and the pressure at so many ends, the inlets first.
  Eigen::MatrixX2d at_ends(Index count) const {
    return reading_.sections(Eigen::seqN(std::ssize(plan_.probe_names), count),
                             std::array<int, 2>{flow, pressure});
  }
  const Periodicity& cycles() const { return cycles_; }
  /// The largest |displacement| / radius so far.
  double strain() const { return strain_; }
  /// Where the fluid is a partner's, the readings take these in place of the fluid's: a column for
  /// each node of the wall, with the pressure over the reference and then the stress along the
  /// wall.
  void take_tractions(Matrix tractions) { tractions_ = std::move(tractions); }
  /// Begins the statistics again, from the latest readings.
  void start_again();
  /// For when the outlets change, so that the steps so far were not those of the case.
  void note_retuning() {
    strain_ = 0;
    cycles_.disturb();
  }
  /// How much the wall's pressure and shear changed over the run's last tenth, for their size.
  double late_change() const;
  /// The step from which the statistics count.
  int window_start() const { return window_start_; }

  /// Throws SimulationFailure if the latest measurements show that the run has blown up.
  void check_bounded() const;
  /// Those of the plan, and of the wall's and the mesh's motion.
  std::vector<std::string> warnings() const;
  /// For a finished run through time. Empty if the statistics are clear of the start-up.
  std::string start_up_warning() const;

 protected:
  /// The columns of Reading::sections, which are those of a probe in probes.csv. Only a solid has
  /// the last.
  enum SectionQuantity {
    displacement,
    wall_pressure,
    pressure,
    flow,
    shear_stress,
    axial_displacement
  };
  struct Reading {
    Matrix sections;  ///< The probes first, and then the inlet.
    /// At each node: displacement, pressure and shear stress; and in 3D that stress's components.
    Matrix wall;
  };
  /// A section of section_statistics.csv.
  struct Place {
    std::string name;
    Vector position;  ///< x, or x, y and z.
    double radius = 0;
    double area = 0;
    double wave_speed = 0;
  };

  /// The plan must outlive it. `signals` is the number of those that tell whether the run repeats.
  VesselRecord(const VesselPlan& plan, int signals);

  /// To be called once, with the vessel's radius and area at each node of the wall.
  void begin(Reading reading, Vector radii, Vector areas);
  /// The distance between a moving mesh and the wall, at each node.
  void note_mesh_gaps(const Vector& gaps);
  void add(int step, Reading reading, const Vector& signals);
  /// A restored record needs its latest reading again.
  void keep(State& state);

  Table balance_table(const std::vector<double>& row) const;
  /// For the first sections. `rings` has the TAWSS and the OSI of each, where the shear varies
  /// round them.
  Table section_table(const std::vector<Place>& places, const Matrix& rings = {}) const;
  /// Adds the statistics at each node of the wall.
  void add_wall_columns(Table& table) const;
  /// wall_statistics.csv, of a wall whose nodes are at `x`.
  Table wall_statistics_along(const Vector& x) const;
  /// `sections` is the section_table().
  void add_figures(const Table& sections, Json& summary) const;
  /// One quantity at each section, out of a statistic of sections().
  Vector at_sections(const Vector& statistic, SectionQuantity quantity) const;
  /// At each node of the wall: the size of the mean shear stress, and the mean of its size.
  std::pair<Vector, Vector> mean_shear() const;
  /// 0 where the shear keeps its direction, and 1/2 where it has no mean.
  static Vector oscillatory_shear_index(const Vector& mean, const Vector& magnitude);
  Vector pulse_pressures() const {
    return (along_wall_->highest() - along_wall_->lowest()).segment(radii_.size(), radii_.size());
  }
  const CycleStatistics& sections() const { return *sections_; }
  const Vector& radii() const { return radii_; }

  Reading reading_;
  Matrix tractions_;

 private:
  void trace(int step);
  /// The TAWSS and then the mean shear stress at each node, weighted so that norms are means.
  Matrix shear_map() const;

  const VesselPlan& plan_;
  Vector radii_;
  Vector areas_;
  std::optional<CycleStatistics> sections_;
  std::optional<CycleStatistics> along_wall_;
  Periodicity cycles_;
  double strain_ = 0;
  double mesh_gap_ = 0;  ///< The largest so far, over the radius.
  int window_start_ = 0;
  Matrix late_wall_;
  std::vector<Index> traced_;  ///< The sections of waveforms().
  std::vector<std::vector<double>> trace_;
};

/// Adds a signal's source, period and mean.
void describe_signal(const Signal& signal, bool steady, Json& end);

}  // namespace intima
