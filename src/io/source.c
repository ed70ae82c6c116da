#include "io/source.h"

#include "base/report.h"
#include "os/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define LEAST_PEEK (2 * KIB)

/* source_look keeps this much of a pipe in memory, and reads it in steps of this size. */
#define MOST_LOOK_IN_MEMORY (2 * MIB)
#define LOOK_STEP (64 * KIB)

/* A prompt source that has had no more bytes for this long passes on those it has. */
enum { PATIENCE_MILLISECONDS = 50 };

/* All of a user's pipes share one quota of memory. Once that is used up, every new pipe of that user is tiny. */
enum { MOST_WIDENED_PIPES = 2 };

/* For a file of this size, the system is asked to read further ahead than usual. */
#define LEAST_READ_AHEAD (4 * MIB)

static bool is_standard_input(const char *name) { return strcmp(name, "-") == 0; }

void source_report_failure(const char *name, int error) {
  if (is_standard_input(name)) report_system_failure(error, NULL, "cannot read standard input");
  report_system_failure(error, error == EMFILE ? "raise the limit with ulimit -n" : NULL, "cannot read '%s'", name);
}

struct source *source_open(const char *name) {
  const bool standard = is_standard_input(name);
  const int descriptor = standard ? STDIN_FILENO : fd_open(name, O_RDONLY, 0);
  struct stat status;
  if (descriptor < 0 || fstat(descriptor, &status) != 0) source_report_failure(name, errno);
  struct source *const source = memory_allocate(sizeof *source);
  *source =
      (struct source){.name = name, .descriptor = descriptor, .is_regular = S_ISREG(status.st_mode), .end = UINT64_MAX};
  static atomic_size_t pipes_opened;
  if (S_ISFIFO(status.st_mode) && pipes_opened++ < MOST_WIDENED_PIPES) fd_widen_pipe(descriptor);
  const off_t offset = S_ISREG(status.st_mode) && status.st_size > 0 ? lseek(descriptor, 0, SEEK_CUR) : -1;
  if (offset >= 0) {
    source->seekable = true;
    source->offset = (uint64_t)offset;
    source->size = (uint64_t)status.st_size;
    if (source->size >= LEAST_READ_AHEAD) (void)posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
  }
  return source;
}

/* NOLINTNEXTLINE(misc-no-recursion): once for each decoder. */
void source_close(struct source *source) {
  if (source->decoder) {
    if (source->decoder->release) source->decoder->release(source->decoder);
    source_close(source->decoder->raw);
    free(source->decoder);
  } else if (!is_standard_input(source->name)) {
    if (!fd_close(source->descriptor)) source_report_failure(source->name, errno);
  } else if (source->seekable && lseek(source->descriptor, (off_t)source_position(source), SEEK_SET) < 0) {
    source_report_failure(source->name, errno);
  }
  buffer_release(&source->ahead);
  temp_file_close(&source->held);
  free(source);
}

size_t source_read_at(const struct source *source, uint8_t *bytes, size_t size, uint64_t offset) {
  const ssize_t count = fd_read_at(source->descriptor, bytes, size, offset);
  if (count < 0) source_report_failure(source->name, errno);
  return (size_t)count;
}

/* One read from the descriptor. */
static size_t fetch(struct source *source, uint8_t *bytes, size_t size) {
  const size_t allowed = source->offset >= source->end
                             ? 0
                             : (size_t)(source->end - source->offset < size ? source->end - source->offset : size);
  const ssize_t count = source->seekable ? (ssize_t)source_read_at(source, bytes, allowed, source->offset)
                                         : fd_read(source->descriptor, bytes, size);
  if (count < 0) source_report_failure(source->name, errno);
  source->offset += (uint64_t)count;
  source->drained = source->seekable ? (size_t)count < size : count == 0;
  return (size_t)count;
}

static struct span at_hand(const struct source *source) {
  return span_after(buffer_span(&source->ahead), source->ahead_used);
}

static uint64_t held_size(const struct source *source) { return source->held.size - source->held_used; }

/* Whether nothing is left but what is at hand. */
static bool is_exhausted(const struct source *source) { return source->drained && held_size(source) == 0; }

/* Appends about `wanted` bytes from the descriptor or the decoder. */
static void pull(struct source *source, struct buffer *to, size_t wanted) {
  if (source->decoder) {
    source->drained = !source->decoder->decode(source->decoder, to);
    return;
  }
  const size_t count = fetch(source, buffer_reserve(to, wanted), wanted);
  to->size += count;
}

struct span source_peek(struct source *source, size_t size) {
  struct buffer *const ahead = &source->ahead;
  (void)buffer_reserve(ahead, 0);
  while (at_hand(source).size < size && !is_exhausted(source)) {
    buffer_drop_front(ahead, source->ahead_used);
    source->ahead_used = 0;
    /* In steps, so that a size which the input only claims to have takes no memory. */
    const size_t wanted = size_clamp(size - ahead->size, LEAST_PEEK, size_max(ahead->size, MIB));
    if (held_size(source) == 0) {
      pull(source, ahead, wanted);
      continue;
    }
    const size_t count = (size_t)size_min(size_max(wanted, LOOK_STEP), held_size(source));
    temp_file_read(&source->held, buffer_reserve(ahead, count), count, source->held_used);
    ahead->size += count;
    source->held_used += count;
  }
  return at_hand(source);
}

void source_skip(struct source *source, size_t size) { source->ahead_used += size; }

void source_trim(struct source *source) {
  buffer_drop_front(&source->ahead, source->ahead_used);
  buffer_shrink(&source->ahead);
  source->ahead_used = 0;
}

static bool would_wait(const struct source *source) {
  struct pollfd request = {.fd = source->descriptor, .events = POLLIN};
  return source->prompt && !source->seekable && !source->decoder && poll(&request, 1, PATIENCE_MILLISECONDS) == 0;
}

void source_put_aside(struct source *source, struct buffer *text, size_t start) {
  if (text != &source->ahead) return; /* It is on its way there. */
  if (held_size(source) == 0) {
    temp_file_close(&source->held);
    source->held_used = 0;
  }
  temp_file_append(&source->held, span_after(buffer_span(text), start + 1));
  text->size = start + 1;
  source_trim(source);
}

size_t source_look(struct source *source, uint64_t position, uint8_t *bytes, size_t size, bool may_pause) {
  if (source->seekable) return source_read_at(source, bytes, size, position);
  struct buffer pulled = {0};
  while (source_peek(source, 0).size + held_size(source) < position + size && !source->drained &&
         !(may_pause && would_wait(source))) {
    if (held_size(source) == 0 && at_hand(source).size < MOST_LOOK_IN_MEMORY) {
      pull(source, &source->ahead, LOOK_STEP);
      continue;
    }
    pulled.size = 0;
    pull(source, &pulled, LOOK_STEP);
    temp_file_append(&source->held, buffer_span(&pulled));
  }
  buffer_release(&pulled);
  const struct span near = at_hand(source);
  const struct span first = span_first(span_after(near, size_min(position, near.size)), size);
  memcpy(bytes, first.bytes, first.size);
  const uint64_t skipped = size_excess(position, near.size);
  const size_t more = size_min(size - first.size, size_excess(held_size(source), skipped));
  temp_file_read(&source->held, bytes + first.size, more, source->held_used + skipped);
  return first.size + more;
}

size_t source_read(struct source *source, uint8_t *bytes, size_t size) {
  size_t done = 0;
  /* Reading on after what was put aside might decode another long record while the caller holds this one. */
  const bool pauses = source->decoder && held_size(source) > 0;
  while (done < size && !(pauses && held_size(source) + at_hand(source).size == 0)) {
    const struct span text = span_first(source_peek(source, source->decoder || held_size(source) > 0), size - done);
    if (text.size > 0) {
      memcpy(bytes + done, text.bytes, text.size);
      source_skip(source, text.size);
      done += text.size;
    } else if (is_exhausted(source) || (done > 0 && would_wait(source))) {
      source->ended = is_exhausted(source);
      break;
    } else {
      done += fetch(source, bytes + done, size - done);
    }
  }
  return done;
}

uint64_t source_position(const struct source *source) {
  return source->offset - (source->ahead.size - source->ahead_used);
}

void source_seek(struct source *source, uint64_t offset, uint64_t end) {
  source->offset = offset;
  source->end = end;
  source->drained = source->ended = false;
  source->ahead_used = 0;
  buffer_release(&source->ahead);
}

bool source_claim(struct source *source, size_t size, uint64_t *offset) {
  *offset = source_position(source);
  if (!source->seekable || *offset + size > source->size || *offset + size > source->end) return false;
  source_seek(source, *offset + size, source->end);
  return true;
}

void source_decode(struct source *source, struct source_decoder *decoder) {
  struct source *const raw = decoder->raw = memory_allocate(sizeof *raw);
  *raw = *source;
  *source = (struct source){.name = raw->name, .descriptor = -1, .decoder = decoder, .held.folder = raw->held.folder};
}
