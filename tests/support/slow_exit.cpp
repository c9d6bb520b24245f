// Preloaded into Open MPI 4's mpirun, this makes it lose a race that a busy machine loses now and
// then. When all ranks have ended, mpirun restores SIGPIPE, and then writes to a pipe to stop its
// PMIx listener. If that thread has woken by itself and closed the reading end, mpirun dies.

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <utility>

namespace {

bool is_pipe_at_exit(int descriptor) {
  struct sigaction on_pipe{};
  struct stat file{};
  sigaction(SIGPIPE, nullptr, &on_pipe);
  static bool has_started = false;
  const bool handles_pipes = on_pipe.sa_handler != SIG_DFL && on_pipe.sa_handler != SIG_IGN;
  has_started = has_started || handles_pipes;
  return has_started && !handles_pipes && fstat(descriptor, &file) == 0 && S_ISFIFO(file.st_mode) &&
         (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_WRONLY;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" [[gnu::visibility("default")]] ssize_t write(int descriptor, const void* bytes,
                                                        size_t count) {
  static bool is_first = true;
  if (is_pipe_at_exit(descriptor) && count == sizeof(int) && std::exchange(is_first, false)) {
    // The listener wakes every two seconds.
    usleep(2'100'000);
  }
  return syscall(SYS_write, descriptor, bytes, count);
}

extern "C" [[gnu::visibility("default")]] int close(int descriptor) {
  if (is_pipe_at_exit(descriptor) && gettid() != getpid()) {
    usleep(2'200'000);
  }
  return static_cast<int>(syscall(SYS_close, descriptor));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
