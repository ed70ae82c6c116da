/* One input, as bytes: a file, a pipe or standard input, perhaps behind a decoder. It can be looked into before it
 * is read. Errors are reported and fatal. */
#ifndef OVCSORT_IO_SOURCE_H
#define OVCSORT_IO_SOURCE_H

#include "base/buffer.h"
#include "os/temp_file.h"

/* The start of an allocation, which the source frees. */
struct source_decoder {
  /* Appends at least one byte, or returns false at the end. */
  bool (*decode)(struct source_decoder *decoder, struct buffer *text);
  void (*release)(struct source_decoder *decoder); /* optional */
  struct source *raw;                              /* what it reads */
};

struct source {
  const char *name; /* as the user gave it */
  bool prompt;      /* rather than wait long for more, source_read returns what it has */
  bool ended;       /* source_read has returned the last byte */

  int descriptor;
  bool is_regular;
  bool seekable;   /* a regular file that reports a size, which is read by position */
  bool drained;    /* the descriptor or the decoder has no more */
  uint64_t offset; /* of the next byte to fetch */
  uint64_t size;   /* as reported, which is only a hint */
  uint64_t end;    /* where to stop even if there is more */
  struct buffer ahead;
  size_t ahead_used;
  struct source_decoder *decoder;
  struct temp_file held; /* for source_look and source_put_aside. The caller sets its folder */
  uint64_t held_used;
};

/* "-" is standard input. */
struct source *source_open(const char *name);
void source_close(struct source *source);

/* The unread bytes that are at hand, with padding: at least `size`, unless the input ends sooner. */
struct span source_peek(struct source *source, size_t size);

/* Passes over bytes that source_peek has shown. */
void source_skip(struct source *source, size_t size);

/* Frees the memory of the bytes that have been passed over. */
void source_trim(struct source *source);

/* Reads bytes that lie any distance ahead, and leaves them unread. Returns fewer than `size` at the end of the input,
 * or where a prompt source pauses and `may_pause`. The position is the file offset in a seekable source, and else
 * counts from the first unread byte. What is far ahead in a pipe is held in a temp file. */
size_t source_look(struct source *source, uint64_t position, uint8_t *bytes, size_t size, bool may_pause);

/* For a decoder: moves all but the start of the text that it has just appended to a temp file, so that a long record
 * takes no memory while it waits to be read. */
void source_put_aside(struct source *source, struct buffer *text, size_t start);

size_t source_read(struct source *source, uint8_t *bytes, size_t size);

/* If the next `size` bytes can be read by position, counts them as read and tells where they are. */
bool source_claim(struct source *source, size_t size, uint64_t *offset);

/* The rest are for seekable sources. Any number of threads may read by position at once. */
size_t source_read_at(const struct source *source, uint8_t *bytes, size_t size, uint64_t offset);
void source_seek(struct source *source, uint64_t offset, uint64_t end);

/* The offset of the first unread byte. */
uint64_t source_position(const struct source *source);

/* From now on the source yields what the decoder makes of the undecoded rest, which becomes its `raw`. */
void source_decode(struct source *source, struct source_decoder *decoder);

_Noreturn void source_report_failure(const char *name, int error);

#endif
