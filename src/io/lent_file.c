#include "io/lent_file.h"

#include "base/report.h"
#include "os/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

static struct timespec time_of_change(const struct lent_file *file) {
  struct stat status;
  if (fstat(file->descriptor, &status) != 0) source_report_failure(file->name, errno);
  return status.st_ctim;
}

void lent_file_open(struct lent_file *file, const struct source *source) {
  if (!source->seekable) return;
  const int descriptor = fcntl(source->descriptor, F_DUPFD_CLOEXEC, 0);
  if (descriptor < 0) source_report_failure(source->name, errno);
  *file = (struct lent_file){source->name, descriptor, .start = source_position(source), .end = source->size};
  file->written = time_of_change(file);
}

void lent_file_close(struct lent_file *file) {
  if (file->name && !fd_close(file->descriptor)) source_report_failure(file->name, errno);
  *file = (struct lent_file){0};
}

void lent_file_read(const struct lent_file *file, uint8_t *bytes, size_t size, uint64_t offset) {
  const ssize_t count = fd_read_at(file->descriptor, bytes, size, offset);
  if (count < 0) source_report_failure(file->name, errno);
  if ((size_t)count < size) lent_file_report_change(file);
}

bool lent_file_was_written(const struct lent_file *file) {
  const struct timespec now = time_of_change(file);
  return now.tv_sec != file->written.tv_sec || now.tv_nsec != file->written.tv_nsec;
}

void lent_file_report_change(const struct lent_file *file) {
  report_failure("'%s' has changed while it was being merged (do not use the output; change no input until the end)",
                 file->name);
}
