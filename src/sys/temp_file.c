#include "sys/temp_file.h"

#include "sys/io.h"
#include "sys/memory.h"
#include "sys/report.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <unistd.h>

static const char advice[] = "choose another folder with -T";

/* For file systems without O_TMPFILE. */
static int create_and_unlink(const char *folder) {
  char *const path = memory_format("%s/ovcsort-XXXXXX", folder);
  const int descriptor = mkostemp(path, O_CLOEXEC);
  if (descriptor >= 0 && unlink(path) != 0) report_system_failure(errno, advice, "cannot remove '%s'", path);
  const int error = errno;
  free(path);
  errno = error;
  return descriptor;
}

int temp_file_create(const char *folder) {
  const int descriptor = io_open(folder, O_TMPFILE | O_RDWR, 0600);
  return descriptor < 0 && (errno == EOPNOTSUPP || errno == EISDIR || errno == EINVAL) ? create_and_unlink(folder)
                                                                                       : descriptor;
}

void temp_file_open(struct temp_file *file, const char *folder) {
  const int descriptor = temp_file_create(folder);
  if (descriptor < 0)
    report_system_failure(errno, errno == EMFILE ? "raise the limit with ulimit -n" : advice,
                          "cannot create a temp file in '%s'", folder);
  *file = (struct temp_file){.folder = folder, .descriptor = descriptor};
}

void temp_file_append(struct temp_file *file, struct span text) {
  if (!io_write_all(file->descriptor, text))
    report_system_failure(errno, advice, "cannot write a temp file in '%s'", file->folder);
  file->size += text.size;
}

void temp_file_read(const struct temp_file *file, void *bytes, size_t size, uint64_t offset) {
  const ssize_t count = io_read_at(file->descriptor, bytes, size, offset);
  if (count < 0) report_system_failure(errno, advice, "cannot read a temp file in '%s'", file->folder);
  if ((size_t)count < size) temp_file_report_damage(file);
}

void temp_file_measure(struct temp_file *file) {
  const off_t size = lseek(file->descriptor, 0, SEEK_END);
  if (size < 0) report_system_failure(errno, advice, "cannot measure a temp file in '%s'", file->folder);
  file->size = (uint64_t)size;
}

void temp_file_discard(const struct temp_file *file, uint64_t offset, uint64_t size) {
  (void)fallocate(file->descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size);
}

void temp_file_uncache(const struct temp_file *file, uint64_t offset, uint64_t size) {
  (void)posix_fadvise(file->descriptor, (off_t)offset, (off_t)size, POSIX_FADV_DONTNEED);
}

void temp_file_close(struct temp_file *file) {
  if (file->folder && !io_close(file->descriptor))
    report_system_failure(errno, advice, "cannot close a temp file in '%s'", file->folder);
  file->folder = NULL;
}

bool temp_file_is_in_memory(const struct temp_file *file) {
  struct statfs status;
  if (fstatfs(file->descriptor, &status) != 0) return false;
  return (uint32_t)status.f_type == TMPFS_MAGIC || (uint32_t)status.f_type == RAMFS_MAGIC;
}

uint64_t temp_file_free_space(const struct temp_file *file) {
  struct statvfs status;
  if (fstatvfs(file->descriptor, &status) != 0 || status.f_blocks == 0) return UINT64_MAX;
  return (uint64_t)status.f_bavail * status.f_frsize;
}

void temp_file_report_damage(const struct temp_file *file) {
  report_failure("a temp file in '%s' is damaged: it does not hold what was written to it (%s)", file->folder, advice);
}
