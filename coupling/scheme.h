#pragma once

#include "intima/core/registry.h"
#include "intima/coupling/interface.h"

namespace intima {

/// The outcome of solving the fluid and then the wall, once.
struct Sweep {
  Vector residual;      ///< The next unrelaxed iterate minus this one.
  Vector displacement;  ///< What the wall returned; the residual is measured against it.
  Vector velocity;      ///< The wall's velocity as the fluid saw it.
  Vector trend;         ///< What the predictor extrapolates to later steps.
  Vector load;          ///< Only for a scheme that has answer_to().
};

/// A way to split a step between the participants: a map whose fixed point is the coupled step.
class Scheme {
 public:
  /// What a scheme needs, which a case must know before its participants are made.
  struct Traits {
    bool robin = false;             ///< The fluid takes a Robin condition, not the wall's velocity.
    bool projection = false;        ///< The fluid splits its step.
    bool dissipative_wall = false;  ///< The wall's time scheme must damp.
    bool explicit_step = false;     ///< There is one sweep in a step.
    bool external = false;          ///< Another program runs the loop, so no Scheme is made.

    /// Whether it iterates on the wall's velocity. The added mass then amplifies a fluid's error.
    bool iterates_velocity() const { return !robin && !explicit_step; }
  };
  static const Traits traits;

  virtual ~Scheme() = default;

  /// `prediction` is the extrapolated Sweep::trend, or empty in the first step.
  virtual Vector first_iterate(const Vector& prediction) = 0;
  virtual Sweep sweep(const Vector& iterate) = 0;
  /// Optional: the next unrelaxed iterate, were this the fluid's load.
  virtual Vector answer_to(const Vector& load) { return load; }
  /// Whether Sweep::trend is the velocity that the fluid saw.
  virtual bool follows_velocity() const { return false; }

  enum class Kind {
    iterated,  ///< Sweeps until the residual is small.
    direct,    ///< One sweep solves the coupled step.
    staggered  ///< One sweep, whatever the residual.
  };
  virtual Kind kind() const { return Kind::iterated; }
  /// A relaxation factor for the very first iteration, when nothing is known yet.
  virtual double cautious_omega() const { return 1; }
  /// The likely cause, and the fix, of a blow-up over several steps.
  virtual std::string instability_advice() const { return "Try a shorter time.step."; }
};

inline constexpr Scheme::Traits Scheme::traits;

using SchemeRegistry = Registry<Scheme, const Settings&, Interface&>;
SchemeRegistry& schemes();
/// Of the case's coupling.scheme.
const Scheme::Traits& scheme_traits(const Settings& settings);

}  // namespace intima
