#include "io/stage.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

off_t stage_copy(int stage, int to, uint8_t *buffer) {
  buffer = fd_align(buffer, 0);
  for (off_t done = 0;;) {
    const ssize_t count = fd_read_at(stage, buffer, STAGE_COPY_SIZE, (uint64_t)done);
    if (count <= 0) return count < 0 ? -1 : done;
    if (!fd_write_all(to, (struct span){buffer, (size_t)count})) return -1;
    done += count;
  }
}

int stage_name(int stage, const char *path, bool is_durable, uint8_t *buffer) {
  char link[64];
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", stage);
  if (is_durable && !fd_sync(stage)) return -1;
  if (linkat(AT_FDCWD, link, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0) return stage;
  const int copy = fd_open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
  if (copy < 0 || (stage_copy(stage, copy, buffer) >= 0 && (!is_durable || fd_sync(copy)))) return copy;
  const int error = errno;
  (void)unlink(path);
  errno = error;
  return -1;
}
