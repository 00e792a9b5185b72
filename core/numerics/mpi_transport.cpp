#include <mpi.h>

#include <thread>

#include "intima/core/backend.h"
#include "intima/core/numerics/transport.h"

namespace intima::ranks {
namespace {

class MpiTransport : public Transport {
 public:
  bool started() const override {
    int begun = 0;
    int ended = 0;
    MPI_Initialized(&begun);
    MPI_Finalized(&ended);
    return begun != 0 && ended == 0;
  }

  void start() override {
    MPI_Init(nullptr, nullptr);
    MPI_Comm_dup(MPI_COMM_WORLD, &side_channel_);
  }

  void stop() override {
    if (side_channel_ != MPI_COMM_NULL) MPI_Finalize();
  }

  void abort(int exit_code) override { MPI_Abort(MPI_COMM_WORLD, exit_code); }

  void use(std::optional<int> communicator) override {
    ranks_ = communicator ? MPI_Comm_f2c(*communicator) : MPI_COMM_WORLD;
  }
  int communicator() const override { return MPI_Comm_c2f(ranks_); }

  int rank() const override {
    int rank = 0;
    MPI_Comm_rank(ranks_, &rank);
    return rank;
  }

  int size() const override {
    int size = 1;
    MPI_Comm_size(ranks_, &size);
    return size;
  }

  int on_this_machine() const override {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(ranks_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    int count = 1;
    MPI_Comm_size(machine, &count);
    MPI_Comm_free(&machine);
    return count;
  }

  void reduce(double* values, Index count, Reduction reduction) override {
    MPI_Op extreme = reduction == Reduction::min ? MPI_MIN : MPI_MAX;
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE,
                  reduction == Reduction::sum ? MPI_SUM : extreme, ranks_);
  }

  void broadcast(int root, std::string& text) override {
    int length = static_cast<int>(text.size());
    MPI_Bcast(&length, 1, MPI_INT, root, ranks_);
    text.resize(length);
    MPI_Bcast(text.data(), length, MPI_CHAR, root, ranks_);
  }

  std::vector<Matrix> exchange(const std::vector<int>& others,
                               const std::vector<Matrix>& messages) override {
    std::vector<Matrix> received = messages;
    std::vector<MPI_Request> requests(2 * others.size());
    for (std::size_t i = 0; i < others.size(); ++i) {
      const int count = static_cast<int>(messages[i].size());
      MPI_Irecv(received[i].data(), count, MPI_DOUBLE, others[i], 0, ranks_, &requests[2 * i]);
      MPI_Isend(messages[i].data(), count, MPI_DOUBLE, others[i], 0, ranks_, &requests[2 * i + 1]);
    }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    return received;
  }

  bool meet(std::chrono::milliseconds patience) override {
    if (side_channel_ == MPI_COMM_NULL) return false;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(side_channel_, &request);
    const auto deadline = std::chrono::steady_clock::now() + patience;
    int done = 0;
    while (done == 0 && std::chrono::steady_clock::now() < deadline) {
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return done != 0;
  }

 private:
  MPI_Comm ranks_ = MPI_COMM_WORLD;
  MPI_Comm side_channel_ = MPI_COMM_NULL;
};

Transport& mpi_transport() {
  static MpiTransport instance;
  return instance;
}

}  // namespace

extern "C" const Entry<transport> intima_mpi = mpi_transport;

}  // namespace intima::ranks
