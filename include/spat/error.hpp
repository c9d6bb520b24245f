#pragma once

#include <stdexcept>

namespace spat {

/// A setting, file or input line is wrong. The message names it and the cure.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The limit on frames leaves a measurement without the errors that it needs.
class TooFewFrames : public InputError {
 public:
  using InputError::InputError;
};

/// No SNR gives the target BLER.
class UnreachableTarget : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A GPU is missing, unusable, or failed. The message names the cause.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller asked a running batch to stop.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace spat
