#pragma once

#include <functional>
#include <list>
#include <memory>
#include <span>

#include "host/backend/cuda/device.hpp"
#include "host/backend/cuda/fast/images.hpp"
#include "host/backend/cuda/fast/spec.hpp"
#include "host/backend/cuda/fast/toolkit.hpp"

namespace spat::cuda::fast {

struct Kernel {
  Spec spec;
  std::unique_ptr<Module> module;
};

/// The jobs of one family in one batch.
struct Request {
  [[nodiscard]] Purpose purpose() const;

  Family family;
  /// Of each job.
  std::vector<RowSet> rows;
  /// In edge updates.
  double work = 0;
};

/// One device's fast kernels: which are worth compiling, and which may run.
class Kernels {
 public:
  /// Throws DeviceError unless a kernel of the request's family gives the CPU's answers.
  using Check = std::function<void(const Kernel&)>;

  /// Both `images` and `warnings` outlive it.
  Kernels(Device& device, Images& images, std::vector<std::string>& warnings)
      : device_(&device), images_(&images), warnings_(&warnings) {}
  ~Kernels();
  Kernels(const Kernels&) = delete;
  Kernels& operator=(const Kernels&) = delete;

  /// A checked kernel for these jobs, or null for the general ones. It never waits for the
  /// compiler.
  const Kernel* choose(const Request& request, const Check& check);
  /// Unless a kernel serves them already, compiles the one that suits them best. `stop` may be
  /// null.
  void wait_for(const Request& request, const Check& check, const StopFlag* stop);

 private:
  enum class State : std::uint8_t { kPlanned, kRequested, kLoaded, kChecked, kUnusable };
  struct Entry {
    Kernel kernel;
    Images::Key key;
    State state;
  };

  Entry& entry_for(const Request& request);
  void load(Entry& entry, const std::string& image);
  /// If the step throws DeviceError, the kernel is never used, and a warning says why.
  void attempt(Entry& entry, const std::function<void()>& step);
  /// Takes it as far as it gets without waiting.
  void advance(Entry& entry, const Check& check);
  /// `wanted` if it is checked, or else another checked kernel that serves, or null.
  const Kernel* ready_for(const Request& request, Entry& wanted, const Check& check);
  [[nodiscard]] bool serves(const Spec& spec, const Request& request) const;

  Device* device_;
  Images* images_;
  std::vector<std::string>* warnings_;
  std::list<Entry> entries_;
  /// What slower kernels have done since the last request to the compiler.
  double slow_work_ = 0;
  std::string last_fault_;
};

}  // namespace spat::cuda::fast
