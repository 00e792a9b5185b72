#pragma once

#include <functional>
#include <optional>
#include <string>

#include "intima/core/numerics/algebra.h"

/// The ranks of a run. MPI loads only under a launcher, or when a solver needs it: starting it
/// takes longer than a small run does. Without it there is one rank and these cost nothing.
namespace intima::ranks {

/// Starts MPI if the process was launched by mpirun, mpiexec or srun.
void start_if_launched();
/// Copies of the program that a launcher has started, and that our MPI does not join into one run.
struct ForeignLaunch {
  std::string launcher;
  int copies = 0;
  int copy = 0;
};
/// To be asked after start_if_launched(). Setting INTIMA_SERIAL says that such copies are meant.
std::optional<ForeignLaunch> foreign_launch();
void start();
void stop();
bool started();
/// For a program that has started MPI itself: from now on the ranks are those of this communicator,
/// as MPI_Comm_c2f() gives it. Without one, they are all.
void use(std::optional<int> communicator);
/// The communicator in use, for MPI_Comm_f2c(). MPI must have started.
int communicator();

int rank();
int size();
/// The number of ranks that share this one's memory.
int on_this_machine();
inline bool is_first() {
  return rank() == 0;
}

double sum(double value);
double max(double value);
void sum(Vector& values);
void sum(double* values, Index count);
void min(Vector& values);
void broadcast(std::string& text);
/// Sends a message to each of the other ranks named, and returns theirs, of the same shapes.
std::vector<Matrix> exchange(const std::vector<int>& others, const std::vector<Matrix>& messages);

/// Runs `work` on every rank. If it throws on any, the first such error is thrown on all.
void together(const std::function<void()>& work);

/// To be called with an error in hand. Tells whether every rank does so within a few seconds.
bool all_failed();
/// Ends every rank at once.
[[noreturn]] void abort(int exit_code);

}  // namespace intima::ranks
