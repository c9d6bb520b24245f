#pragma once

#include <memory>

#include "host/backend/mpi/transport.hpp"

/// Many processes as one back end. Rank 0 runs the command, and hands out pieces of each batch.
namespace spat::mpi {

/// For rank 0. Every rank chooses its own back end by these settings. Only one such back end may
/// exist at a time.
std::unique_ptr<Backend> make_cluster_backend(Transport& transport, BackendSettings settings,
                                              Monitor& monitor);

/// For the other ranks: runs what rank 0 sends, until it calls dismiss(). Once `stop` is set, it
/// answers each order with an interruption.
void serve(Transport& transport, const StopFlag* stop = nullptr);
void dismiss(Transport& transport);

}  // namespace spat::mpi
