#include "os/fd.h"

#include "base/report.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

/* After a failed call: is it worth trying again? */
static bool await_retry(int descriptor, short event) {
  if (errno == EINTR) return true;
  if (errno != EAGAIN) return false;
  struct pollfd request = {.fd = descriptor, .events = event};
  return poll(&request, 1, -1) >= 0 || errno == EINTR;
}

ssize_t fd_read(int descriptor, void *bytes, size_t size) {
  for (;;) {
    const ssize_t count = read(descriptor, bytes, size);
    if (count >= 0 || !await_retry(descriptor, POLLIN)) return count;
  }
}

ssize_t fd_read_at(int descriptor, void *bytes, size_t size, uint64_t offset) {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = pread(descriptor, (uint8_t *)bytes + done, size - done, (off_t)(offset + done));
    if (count == 0) break;
    if (count > 0)
      done += (size_t)count;
    else if (!await_retry(descriptor, POLLIN))
      return -1;
  }
  return (ssize_t)done;
}

size_t fd_write(int descriptor, struct span text) {
  size_t done = 0;
  while (done < text.size) {
    const ssize_t count = write(descriptor, text.bytes + done, text.size - done);
    if (count == 0) errno = ENOSPC;
    if (count > 0)
      done += (size_t)count;
    else if (!await_retry(descriptor, POLLOUT))
      break;
  }
  return done;
}

bool fd_is_unsupported(int error) { return error == ENOSYS || error == ENOTSUP || error == EINVAL; }

bool fd_sync(int descriptor) {
  if (fsync(descriptor) == 0) return true;
  if (!fd_is_unsupported(errno)) return false;
  /* A file system without fsync reports failed writes when any descriptor of the file is closed. */
  const int copy = dup(descriptor);
  return copy >= 0 && fd_close(copy);
}

int fd_open(const char *path, int flags, mode_t mode) {
  for (;;) {
    const int descriptor = open(path, flags | O_CLOEXEC | O_NOCTTY, mode);
    if (descriptor >= 0 || errno != EINTR) return descriptor;
  }
}

/* Linux has closed the descriptor even when close reports a signal. */
bool fd_close(int descriptor) { return close(descriptor) == 0 || errno == EINTR; }

void fd_widen_pipe(int descriptor) {
  const int size = fcntl(descriptor, F_GETPIPE_SZ);
  if (size > 0 && (size_t)size < MIB) (void)fcntl(descriptor, F_SETPIPE_SZ, (int)MIB);
}

void fd_guard_standard_descriptors(void) {
  for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
    if (fcntl(descriptor, F_GETFD) >= 0) continue;
    if (open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) != descriptor)
      report_system_failure(errno, NULL, "descriptor %d is closed and cannot be reserved", descriptor);
  }
}
