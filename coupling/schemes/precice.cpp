#include "intima/coupling/precice/session.h"

namespace intima {
namespace {

/// preCICE has a loop of its own, so a precice::Session takes the steps in place of the coupler.
class Precice : public Scheme {
 public:
  Precice(const Settings& /*settings*/, Interface& /*interface*/) {}

  Kind kind() const override { return Kind::direct; }
  Vector first_iterate(const Vector& prediction) override { return prediction; }
  Sweep sweep(const Vector& /*iterate*/) override {
    throw std::logic_error("under coupling.scheme = \"precice\", use a precice::Session");
  }
};

const bool registered = schemes().add<Precice>(
    "precice", "Dirichlet-Neumann through preCICE's library, with its accelerations.",
    precice::session_keys());

}  // namespace
}  // namespace intima
