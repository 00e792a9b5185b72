#include "intima/drivers/problems/coupled/precice_steps.h"

#include <nlohmann/json.hpp>

namespace intima {
namespace {

precice::Session::Host host_for(const Settings& settings, const Context& context) {
  if (!context.stem.empty())
    settings.refuse("coupling.scheme",
                    "a network tries each step of a resolved vessel again, which preCICE does not "
                    "allow. Use another scheme.");
  return {context.folder / "precice", context.say, context.should_stop};
}

}  // namespace

PreciceSteps::PreciceSteps(const Settings& settings, const Context& context,
                           const Timeline& planned, precice::Vessel vessel)
    : timeline_(planned),
      end_(planned.time(planned.steps)),
      session_(settings, std::move(vessel), end_, host_for(settings, context)) {
  timeline_.times = std::make_shared<std::vector<double>>(1, 0);
}

bool PreciceSteps::open() {
  session_.open();
  return true;
}

void PreciceSteps::try_step(int /*step*/) {
  session_.advance();
  const double now = session_.first().time();
  const double reach = now + std::min(now - timeline_.times->back(), timeline_.step) / 2;
  timeline_.times->push_back(now);
  first_planned_ = recorded_ + 1;
  while ((recorded_ + 1) * timeline_.step <= reach) ++recorded_;
}

bool PreciceSteps::is_over(bool settled) const {
  if (session_.says_when()) return session_.is_over();
  return session_.is_over() || session_.first().time() > end_ - 1e-6 * timeline_.step || settled;
}

void PreciceSteps::checkpoint(State& state) {
  session_.checkpoint(state);
  state.keep("precice.times", *timeline_.times);
  state.keep("precice.recorded", recorded_);
}

void PreciceSteps::add_files(std::map<std::string, std::string>& first_files) const {
  for (const std::string& name : session_.files()) first_files["precice/" + name];
}

void PreciceSteps::describe(Json& json) const {
  if (session_.fluid() != nullptr && session_.wall() != nullptr) return;
  const precice::Part& part = session_.first().part();
  json["precice"] = {{"participant", part.name},
                     {"role", part.is_fluid ? "fluid" : "wall"},
                     {"partners", part.partners}};
}

}  // namespace intima
