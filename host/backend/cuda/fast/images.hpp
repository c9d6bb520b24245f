#pragma once

#include <future>
#include <map>
#include <optional>
#include <string>

#include "spat/stop.hpp"

namespace spat::cuda::fast {

/// The fast kernels' machine code. One at a time is compiled in the background, and all are kept in
/// the user's cache folder.
class Images {
 public:
  /// Names an image.
  struct Key {
    Key(std::string text, int number);

    std::string source;
    int architecture;
    std::string digest;
  };

  Images() = default;
  ~Images() { stop_ = true; }
  Images(const Images&) = delete;
  Images& operator=(const Images&) = delete;

  /// From the cache folder.
  [[nodiscard]] static std::optional<std::string> stored(const Key& key);
  /// Returns whether it is being compiled or is done, and not waiting for another.
  bool request(const Key& key);
  /// For a key whose request was taken: missing until it is done. Throws DeviceError if it failed.
  [[nodiscard]] std::optional<std::string> result(const Key& key) const;

 private:
  StopFlag stop_;
  std::map<std::string, std::shared_future<std::string>> requests_;
  std::shared_future<std::string> latest_;
};

}  // namespace spat::cuda::fast
