#pragma once

namespace intima {

/// From now on, SIGINT and SIGTERM only leave a note. A second one ends the process at once.
void catch_stop_signals();

/// The signal that any rank has received, or 0. Every rank must call it.
int stop_signal();
/// Whether this rank has received one.
bool has_stop_signal();
/// Which one, or 0.
int own_stop_signal();

}  // namespace intima
