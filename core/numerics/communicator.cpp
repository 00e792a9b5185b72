#include "intima/core/communicator.h"

#include <mpi.h>

#include <chrono>
#include <cstdlib>
#include <thread>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima::ranks {
namespace {

/// Kept apart from MPI_COMM_WORLD, where other ranks may be waiting in a collective call.
MPI_Comm& error_channel() {
  static MPI_Comm channel = MPI_COMM_NULL;
  return channel;
}

bool launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMI_RANK") != nullptr ||
         std::getenv("PMIX_RANK") != nullptr;
}

int number_in(const char* variable) {
  const char* text = std::getenv(variable);
  const double number = parse_number(text != nullptr ? text : "").value_or(-1);
  return number < 1e9 ? static_cast<int>(number) : -1;
}

void reduce(double* values, Index count, MPI_Op operation) {
  if (size() > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, operation,
                  MPI_COMM_WORLD);
}

void broadcast_from(int root, std::string& text) {
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, root, MPI_COMM_WORLD);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, root, MPI_COMM_WORLD);
}

}  // namespace

bool started() {
  int begun = 0;
  int ended = 0;
  MPI_Initialized(&begun);
  MPI_Finalized(&ended);
  return begun != 0 && ended == 0;
}

void start() {
  if (started()) return;
  if (!launched()) {
    // One process needs no daemon and no network.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  MPI_Init(nullptr, nullptr);
  MPI_Comm_dup(MPI_COMM_WORLD, &error_channel());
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
  if (started() && error_channel() != MPI_COMM_NULL) MPI_Finalize();
}

int rank() {
  int rank = 0;
  if (started()) MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int size() {
  int size = 1;
  if (started()) MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

int on_this_machine() {
  if (size() == 1) return 1;
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int count = 1;
  MPI_Comm_size(machine, &count);
  MPI_Comm_free(&machine);
  return count;
}

double sum(double value) {
  reduce(&value, 1, MPI_SUM);
  return value;
}

double max(double value) {
  reduce(&value, 1, MPI_MAX);
  return value;
}

void sum(Vector& values) {
  reduce(values.data(), values.size(), MPI_SUM);
}

void min(Vector& values) {
  reduce(values.data(), values.size(), MPI_MIN);
}

void broadcast(std::string& text) {
  if (size() > 1) broadcast_from(0, text);
}

std::vector<Matrix> exchange(const std::vector<int>& others, const std::vector<Matrix>& messages) {
  std::vector<Matrix> received = messages;
  std::vector<MPI_Request> requests(2 * others.size());
  for (std::size_t i = 0; i < others.size(); ++i) {
    const int count = static_cast<int>(messages[i].size());
    MPI_Irecv(received[i].data(), count, MPI_DOUBLE, others[i], 0, MPI_COMM_WORLD,
              &requests[2 * i]);
    MPI_Isend(messages[i].data(), count, MPI_DOUBLE, others[i], 0, MPI_COMM_WORLD,
              &requests[2 * i + 1]);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return received;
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
  broadcast_from(first, error);
  if (error[0] == 'i') throw InputError(error.substr(1));
  throw std::runtime_error(error.substr(1));
}

bool all_failed() {
  if (size() == 1) return true;
  if (error_channel() == MPI_COMM_NULL) return false;
  using namespace std::chrono_literals;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(error_channel(), &request);
  // Higher ranks wait longer, so the lowest rank with an error reports it and ends the others.
  const auto deadline = std::chrono::steady_clock::now() + 5s + std::min(rank(), 20) * 1500ms;
  int done = 0;
  while (done == 0 && std::chrono::steady_clock::now() < deadline) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(1ms);
  }
  return done != 0;
}

void abort(int exit_code) {
  if (started()) MPI_Abort(MPI_COMM_WORLD, exit_code);
  std::_Exit(exit_code);
}

}  // namespace intima::ranks
