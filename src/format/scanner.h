/* Divides text into records. The text starts with a record, and has padding. */
#ifndef OVCSORT_FORMAT_SCANNER_H
#define OVCSORT_FORMAT_SCANNER_H

#include "base/vector.h"
#include "format/chunk.h"
#include "format/record_format.h"

/* Terminators found at a time: enough to spread the cost of a call, few enough that the text stays in cache. */
enum { SCANNER_STRIDE = 256 };

struct scanner {
  struct span text;
  size_t start;        /* of the next record */
  size_t unbroken;     /* as in a chunk */
  bool has_only_lines; /* likewise */
  size_t next;         /* in `ends` */
  size_t count;
  struct dialect dialect;
  uint32_t ends[SCANNER_STRIDE + VECTOR_FIND_SPARE];
};

void scanner_start(struct scanner *scanner, const struct dialect *dialect, struct span text);
void scanner_start_chunk(struct scanner *scanner, const struct chunk *chunk);

/* Finds more terminators. Returns false if there are none. */
bool scanner_refill(struct scanner *scanner);

/* Yields blank lines too. Text after the last terminator is no record. */
static ALWAYS_INLINE bool scanner_next_line(struct scanner *scanner, struct span *record) {
  if (UNLIKELY(scanner->next == scanner->count) && !scanner_refill(scanner)) return false;
  const size_t end = scanner->ends[scanner->next++];
  *record = (struct span){scanner->text.bytes + scanner->start, end - scanner->start};
  scanner->start = end + 1;
  return true;
}

static ALWAYS_INLINE bool scanner_skips(const struct scanner *scanner, struct span record) {
  return scanner->dialect.skips_blank_lines && UNLIKELY(record.bytes[0] <= ' ') &&
         record_is_blank(&scanner->dialect, record);
}

static ALWAYS_INLINE bool scanner_next(struct scanner *scanner, struct span *record) {
  while (scanner_next_line(scanner, record))
    if (!scanner_skips(scanner, *record)) return true;
  return false;
}

/* Passes over the next records for as long as they are this one again, and returns how many there were. */
static ALWAYS_INLINE size_t scanner_skip_copies(struct scanner *scanner, struct span record) {
  size_t copies = 0;
  for (; scanner->next < scanner->count || scanner_refill(scanner); copies++) {
    const size_t end = scanner->ends[scanner->next];
    const size_t size = end - scanner->start;
    const size_t same =
        bytes_mismatch(record.bytes, scanner->text.bytes + scanner->start, 0, size_min(size, record.size));
    if (same != size_max(size, record.size)) break;
    scanner->start = end + 1;
    scanner->next++;
  }
  return copies;
}

/* The size of the whole records that the text starts with. Its first `searched` bytes are known to hold none. */
size_t scanner_whole_size(const struct dialect *dialect, struct span text, size_t searched);

#endif
