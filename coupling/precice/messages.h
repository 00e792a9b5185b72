#pragma once

#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <string>
#include <vector>

/// What Intima and its helper, which holds preCICE's library, say to each other over a socket.
namespace intima::precice {

constexpr int helper_socket = 3;

/// With the words and the numbers of each. Every request gets one reply.
enum class Request : std::uint64_t {
  load,        ///< The files to try. The reply's word is why none loads, if so.
  create,      ///< The participant, the configuration, the folder to work in, and the log.
  mesh,        ///< Its name; the dimension, the number of points, the points, and the cells.
  write,       ///< The mesh and the datum; the values.
  read,        ///< The mesh and the datum; the time from now. The reply has the values.
  initialize,  ///< The reply is as for advance.
  advance      ///< The step, or nothing for the rest of the window. The reply is a Status.
};

struct Status {
  bool ongoing = true;
  bool window_complete = false;
  double longest_step = 0;
};

struct Message {
  Request request = Request::load;
  std::vector<std::string> words;
  std::vector<double> numbers;
};

/// Sends the message, or receives into it. False if the other end has gone.
inline bool carry(int socket, bool sends, Message& message) {
  const auto bytes = [&](void* data, std::size_t count) {
    for (auto* at = static_cast<char*>(data); count > 0;) {
      const ssize_t done =
          sends ? send(socket, at, count, MSG_NOSIGNAL) : recv(socket, at, count, 0);
      if (done < 0 && errno == EINTR) continue;
      if (done <= 0) return false;
      at += done;
      count -= done;
    }
    return true;
  };
  std::string text;
  for (const std::string& word : message.words) text += word + '\0';
  std::array<std::uint64_t, 3> head = {static_cast<std::uint64_t>(message.request), text.size(),
                                       message.numbers.size()};
  if (!bytes(head.data(), sizeof head)) return false;
  text.resize(head[1]);
  message.numbers.resize(head[2]);
  if (!bytes(text.data(), head[1]) || !bytes(message.numbers.data(), head[2] * sizeof(double)))
    return false;
  message.request = static_cast<Request>(head[0]);
  message.words.clear();
  for (std::size_t at = 0; at < text.size(); at += message.words.back().size() + 1)
    message.words.emplace_back(&text[at]);
  return true;
}

}  // namespace intima::precice
