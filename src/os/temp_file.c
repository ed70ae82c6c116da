#include "os/temp_file.h"

#include "base/memory.h"
#include "base/report.h"
#include "os/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <unistd.h>

static const char advice[] = "choose another folder with -T";

/* What statfs(2) calls tmpfs and ramfs. */
#define TMPFS_TYPE UINT32_C(0x01021994)
#define RAMFS_TYPE UINT32_C(0x858458f6)

struct temp_segment {
  struct temp_segment *_Atomic next;
  uint64_t start; /* its first byte's offset in the temp file */
  int descriptor;
  /* Its bytes that are not discarded, plus one while it is the last segment. At zero its descriptor is closed. */
  atomic_uint_least64_t references;
};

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

int temp_file_try_create(const char *folder) {
  const int descriptor = fd_open(folder, O_TMPFILE | O_RDWR, 0600);
  if (descriptor < 0 && (fd_is_unsupported(errno) || errno == EISDIR)) return create_and_unlink(folder);
  return descriptor;
}

int temp_file_create(const char *folder) {
  const int descriptor = temp_file_try_create(folder);
  if (descriptor < 0)
    report_system_failure(errno, errno == EMFILE ? "raise the limit with ulimit -n" : advice,
                          "cannot create a temp file in '%s'", folder);
  return descriptor;
}

static struct temp_segment *create_segment(const char *folder, uint64_t start) {
  struct temp_segment *const segment = memory_allocate(sizeof *segment);
  *segment = (struct temp_segment){.start = start, .descriptor = temp_file_create(folder), .references = 1};
  return segment;
}

static void close_segment(const struct temp_file *file, const struct temp_segment *segment) {
  if (!fd_close(segment->descriptor))
    report_system_failure(errno, advice, "cannot close a temp file in '%s'", file->folder);
}

static void drop_references(const struct temp_file *file, struct temp_segment *segment, uint64_t count) {
  INVARIANT(segment->references >= count);
  if (atomic_fetch_sub(&segment->references, count) == count) close_segment(file, segment);
}

void temp_file_open(struct temp_file *file) { file->first = file->last = create_segment(file->folder, 0); }

void temp_file_append(struct temp_file *file, struct span text) {
  if (!file->first) temp_file_open(file);
  for (;;) {
    struct temp_segment *const segment = file->last;
    const size_t written = fd_write(segment->descriptor, text);
    file->size += written;
    segment->references += written;
    if (written == text.size) return;
    if (errno != EFBIG || file->size == segment->start)
      report_system_failure(errno, advice, "cannot write a temp file in '%s'", file->folder);
    text = span_after(text, written);
    file->last = create_segment(file->folder, file->size);
    segment->next = file->last;
    drop_references(file, segment, 1);
  }
}

/* The part of an extent that lies in one segment. */
struct segment_extent {
  struct temp_segment *segment;
  uint64_t offset; /* in the segment */
  uint64_t size;
};

/* Takes the first such part off the extent, and returns false once that is empty. */
static bool take_extent(const struct temp_file *file, uint64_t *offset, uint64_t *size, struct segment_extent *part) {
  if (*size == 0) return false;
  struct temp_segment *segment = file->first;
  struct temp_segment *next;
  while ((next = segment->next) && next->start <= *offset) segment = next;
  *part = (struct segment_extent){segment, *offset - segment->start, *size};
  if (next && next->start - *offset < *size) part->size = next->start - *offset;
  *offset += part->size;
  *size -= part->size;
  return true;
}

void temp_file_read(const struct temp_file *file, void *bytes, size_t size, uint64_t offset) {
  uint8_t *at = bytes;
  uint64_t left = size;
  for (struct segment_extent part; take_extent(file, &offset, &left, &part); at += part.size) {
    const ssize_t count = fd_read_at(part.segment->descriptor, at, (size_t)part.size, part.offset);
    if (count < 0) report_system_failure(errno, advice, "cannot read a temp file in '%s'", file->folder);
    if ((size_t)count < part.size) temp_file_report_damage(file);
  }
}

/* Not every file system can punch holes. There the space comes back when the segment is closed. */
void temp_file_discard(const struct temp_file *file, uint64_t offset, uint64_t size) {
  for (struct segment_extent part; take_extent(file, &offset, &size, &part);) {
    (void)fallocate(part.segment->descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)part.offset,
                    (off_t)part.size);
    drop_references(file, part.segment, part.size);
  }
}

void temp_file_close(struct temp_file *file) {
  for (struct temp_segment *segment = file->first, *next; segment; segment = next) {
    next = segment->next;
    if (segment->references > 0) close_segment(file, segment);
    free(segment);
  }
  *file = (struct temp_file){.folder = file->folder};
}

bool temp_file_is_in_memory(const struct temp_file *file) {
  struct statfs status;
  if (statfs(file->folder, &status) != 0) return false;
  return (uint32_t)status.f_type == TMPFS_TYPE || (uint32_t)status.f_type == RAMFS_TYPE;
}

uint64_t temp_file_free_space(const struct temp_file *file) {
  struct statvfs status;
  if (statvfs(file->folder, &status) != 0 || status.f_blocks == 0) return UINT64_MAX;
  return (uint64_t)status.f_bavail * status.f_frsize;
}

void temp_file_report_damage(const struct temp_file *file) {
  report_failure("a temp file in '%s' is damaged: it does not hold what was written to it (%s)", file->folder, advice);
}
