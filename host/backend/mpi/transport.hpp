#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "spat/choose_backend.hpp"

namespace spat::mpi {

using Bytes = std::vector<std::uint8_t>;

struct Message {
  int sender = 0;
  Bytes bytes;
};

/// One process's ties to the others of its run. Messages between two ranks keep their order.
class Transport {
 public:
  virtual ~Transport() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int ranks() const = 0;
  [[nodiscard]] virtual NodeShare share() const = 0;

  /// Neither waits. A long message goes out only while the sender keeps calling receive().
  virtual void send(int rank, Bytes bytes) = 0;
  virtual std::optional<Message> receive() = 0;
  /// Waits until all that was sent has gone out.
  virtual void flush() = 0;
};

/// Starts MPI if a launcher started this process among others, and is otherwise null. Call it
/// before any thread starts. Throws InputError if the ranks cannot reach each other.
std::unique_ptr<Transport> join_ranks();

}  // namespace spat::mpi
