#pragma once

#include <set>

#include "intima/core/ends/end_settings.h"
#include "intima/core/interface_layout.h"
#include "intima/coupling/precice/interface_mesh.h"
#include "intima/meshes/surface.h"

namespace intima {

/// What a user's own wall or fluid is made from. Its nodes are those that the built-in wall would
/// have, at rest.
struct SolverSetup {
  /// With one component, entries are along the normal. The curve must outlive the solver.
  SolverSetup(const Settings& case_settings, double time_step, const Curve& curve, int components,
              const std::vector<InletSettings>& inlets, const std::vector<OutletSettings>& outlets);
  SolverSetup(const Settings& case_settings, double time_step, const Surface& surface,
              const std::vector<InletSettings>& inlets, const std::vector<OutletSettings>& outlets);

  // These two note what the solver reads, and throw InputError.
  /// For "auto", what the built-in solvers have chosen, if that is one value.
  const Value& value(const std::string& key) const;
  /// Of the end with this name.
  const Signal& signal(const std::string& end) const;

  const Settings& settings;
  double step;
  InterfaceLayout layout;
  precice::InterfaceMesh skin;
  Matrix normals;
  /// The integrals of phi_i phi_j and of grad phi_i . grad phi_j over the wall.
  SparseMatrix mass;
  SparseMatrix stiffness;
  mutable std::set<std::string> read;

 private:
  void add_ends(const std::vector<InletSettings>& inlets,
                const std::vector<OutletSettings>& outlets);

  /// By name: the section of the end's keys, and its signal.
  std::map<std::string, std::pair<std::string, Signal>> ends_;
};

}  // namespace intima
