#include "host/backend/mpi/transport.hpp"

#include <mpi.h>

#include <cstdlib>
#include <list>
#include <string_view>
#include <utility>

#include "host/backend/mpi/launch.hpp"
#include "host/backend/mpi/node_share.hpp"

// MPI's default handler ends the whole run on any error, so no status needs a check.
namespace spat::mpi {
namespace {

#ifdef OPEN_MPI
constexpr bool kIsOpenMpi = true;
#else
constexpr bool kIsOpenMpi = false;
#endif

// On one node, ranks talk through memory, and the search for network cards only delays the start.
void skip_networks() {
  if (const char* const nodes = std::getenv("OMPI_MCA_orte_num_nodes");
      nodes != nullptr && std::string_view(nodes) == "1") {
    // These keep what the user has set.
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
  }
}

NodeShare find_share() {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(node, &rank);
  MPI_Comm_size(node, &ranks);
  const Resources own = own_resources();
  std::vector<Resources> all(ranks);
  MPI_Allgather(&own, sizeof(own), MPI_BYTE, all.data(), sizeof(own), MPI_BYTE, node);
  MPI_Comm_free(&node);
  return share_of(all, rank);
}

class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    undo_default_binding();
    skip_networks();
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    share_ = find_share();
  }
  ~MpiTransport() override {
    flush();
    MPI_Finalize();
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int ranks() const override { return ranks_; }
  [[nodiscard]] NodeShare share() const override { return share_; }

  void send(int rank, Bytes bytes) override {
    Outgoing& message = outgoing_.emplace_back(Outgoing{.bytes = std::move(bytes)});
    MPI_Isend(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_BYTE, rank, 0,
              MPI_COMM_WORLD, &message.request);
  }

  std::optional<Message> receive() override {
    int done = 1;
    while (!outgoing_.empty() && done != 0) {
      MPI_Test(&outgoing_.front().request, &done, MPI_STATUS_IGNORE);
      if (done != 0) {
        outgoing_.pop_front();
      }
    }
    int found = 0;
    MPI_Status status;
    // A probe that finds nothing takes in what has arrived, for the next to find.
    for (int probes = 0; probes < 2 && found == 0; ++probes) {
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
    }
    if (found == 0) {
      return std::nullopt;
    }
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{.sender = status.MPI_SOURCE, .bytes = Bytes(size)};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.sender, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return message;
  }

  void flush() override {
    for (; !outgoing_.empty(); outgoing_.pop_front()) {
      MPI_Wait(&outgoing_.front().request, MPI_STATUS_IGNORE);
    }
  }

 private:
  struct Outgoing {
    Bytes bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  int rank_ = 0;
  int ranks_ = 1;
  NodeShare share_;
  std::list<Outgoing> outgoing_;
};

}  // namespace

std::unique_ptr<Transport> join_ranks() {
  const std::optional<Launch> launch = find_launch();
  if (!launch) {
    return nullptr;
  }
  if (kIsOpenMpi && !launch->suits_open_mpi) {
    refuse(*launch, "this build has Open MPI, which that launcher cannot start",
           "use Open MPI's mpirun or srun --mpi=pmix, or build spat with the launcher's MPI");
  }
  auto transport = std::make_unique<MpiTransport>();
  if (transport->ranks() < launch->ranks) {
    refuse(*launch, "this build's MPI does not find them",
           "use the launcher of that MPI, or build spat with this launcher's");
  }
  return transport->ranks() > 1 ? std::move(transport) : nullptr;
}

}  // namespace spat::mpi
