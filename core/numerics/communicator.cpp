#include "intima/core/numerics/communicator.h"

#include <unistd.h>

#include <cstdlib>
#include <set>

#include "intima/core/backend.h"
#include "intima/core/error.h"
#include "intima/core/numerics/transport.h"
#include "intima/core/text.h"

/// Null unless the program links MPI itself, and so may have started it.
extern "C" [[gnu::weak]] int MPI_Initialized(int* flag);

namespace intima::ranks {
namespace {

using Reduction = Transport::Reduction;

bool mpi_is_loaded = MPI_Initialized != nullptr;

bool launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMI_RANK") != nullptr ||
         std::getenv("PMIX_RANK") != nullptr;
}

int number_in(const char* variable) {
  const char* text = std::getenv(variable);
  const double number = parse_number(text != nullptr ? text : "").value_or(-1);
  return number < 1e9 ? static_cast<int>(number) : -1;
}

std::set<std::string> variables() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) names.emplace(split(*entry, '=')[0]);
  return names;
}

void reduce(double* values, Index count, Reduction reduction) {
  if (size() > 1) transport().reduce(values, count, reduction);
}

}  // namespace

Transport& transport() {
  Transport& loaded = from_backend<transport>("core_mpi", "intima_mpi")();
  mpi_is_loaded = true;
  return loaded;
}

bool started() {
  return mpi_is_loaded && transport().started();
}

void start() {
  if (transport().started()) return;
  if (launched()) return transport().start();
  const std::set<std::string> before = variables();
  // One process needs no daemon and no network.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  transport().start();
  // With these and MPI's own, a program started from here would take itself for this rank.
  for (const std::string& name : variables())
    if (!before.contains(name)) unsetenv(name.c_str());
}

void use(std::optional<int> communicator) {
  transport().use(communicator);
}

int communicator() {
  return transport().communicator();
}

void start_if_launched() {
  if (launched()) start();
}

std::optional<ForeignLaunch> foreign_launch() {
  if (size() > 1 || std::getenv("INTIMA_SERIAL") != nullptr ||
      number_in("OMPI_COMM_WORLD_SIZE") > 0)
    return {};
  const std::string others = "the mpiexec of MPICH, MVAPICH or Intel MPI";
  // A batch script has SLURM_NTASKS too, but no step.
  const bool in_step = number_in("SLURM_STEP_ID") >= 0 || number_in("SLURM_STEPID") >= 0 ||
                       number_in("SLURM_STEP_NUM_TASKS") > 0 || number_in("SLURM_PROCID") > 0;
  const int tasks = number_in("SLURM_STEP_NUM_TASKS");
  for (const ForeignLaunch& launch : std::vector<ForeignLaunch>{
           {"Slurm's srun", in_step ? (tasks > 0 ? tasks : number_in("SLURM_NTASKS")) : 0,
            number_in("SLURM_PROCID")},
           {others, number_in("PMI_SIZE"), number_in("PMI_RANK")},
           {others, number_in("MPI_LOCALNRANKS"), number_in("PMI_ID")},
           {"MVAPICH's mpirun_rsh", number_in("MV2_COMM_WORLD_SIZE"),
            number_in("MV2_COMM_WORLD_RANK")},
           {"flux run", number_in("FLUX_JOB_SIZE"), number_in("FLUX_TASK_RANK")}})
    if (launch.copies > 1) return launch;
  return {};
}

void stop() {
  if (started()) transport().stop();
}

int rank() {
  return started() ? transport().rank() : 0;
}

int size() {
  return started() ? transport().size() : 1;
}

int on_this_machine() {
  return size() > 1 ? transport().on_this_machine() : 1;
}

double sum(double value) {
  reduce(&value, 1, Reduction::sum);
  return value;
}

double max(double value) {
  reduce(&value, 1, Reduction::max);
  return value;
}

void sum(Vector& values) {
  reduce(values.data(), values.size(), Reduction::sum);
}

void sum(double* values, Index count) {
  reduce(values, count, Reduction::sum);
}

void min(Vector& values) {
  reduce(values.data(), values.size(), Reduction::min);
}

void broadcast(std::string& text) {
  if (size() > 1) transport().broadcast(0, text);
}

std::vector<Matrix> exchange(const std::vector<int>& others, const std::vector<Matrix>& messages) {
  return others.empty() ? messages : transport().exchange(others, messages);
}

void together(const std::function<void()>& work) {
  if (size() == 1) return work();
  std::string error;  // A letter for the kind, then the message.
  try {
    work();
  } catch (const InputError& input) {
    error = std::string("i") + input.what();
  } catch (const std::exception& other) {
    error = std::string("o") + other.what();
  }
  const int first = static_cast<int>(-max(-(error.empty() ? size() : rank())));
  if (first == size()) return;
  transport().broadcast(first, error);
  if (error[0] == 'i') throw InputError(error.substr(1));
  throw std::runtime_error(error.substr(1));
}

bool all_failed() {
  using namespace std::chrono_literals;
  // Higher ranks wait longer, so the lowest rank with an error reports it and ends the others.
  return size() == 1 || transport().meet(5s + std::min(rank(), 20) * 1500ms);
}

void abort(int exit_code) {
  if (started()) transport().abort(exit_code);
  std::_Exit(exit_code);
}

}  // namespace intima::ranks
