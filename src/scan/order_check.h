/* Checks that an input is in order, on any number of threads. Each checks a chunk by itself; then, in turn, the seam
 * with the chunk before. So the disorder that is reported is the first. */
#ifndef OVCSORT_SCAN_ORDER_CHECK_H
#define OVCSORT_SCAN_ORDER_CHECK_H

#include "key/sort_key.h"
#include "plan/job.h"

/* The line is the last resort of the order. A check needs it only if keys are equal, and then compares it where it
 * lies. */
struct checked_line {
  uint8_t *bytes;
  size_t size; /* without the terminator that follows */
};

struct checked_record {
  struct sort_key key; /* without the line; but in a locale, with the line's first weights */
  struct checked_line line;
};

struct order_check {
  struct job *job;
  size_t key_count; /* as for sort_key_encode */
  bool is_strict;   /* equal keys are a disorder too */
  bool is_per_file; /* each file starts anew */
  /* Must not return. */
  void (*report)(struct job *job, const struct chunk *chunk, struct span record);

  struct ticket_lock turns; /* guards the rest, which starts as zero */
  struct checked_record last;
  struct buffer last_storage; /* holds its line, if lines are compared */
  bool has_last;
  size_t last_file;
};

struct chunk_summary {
  size_t records;
  const uint8_t *last_rise; /* the last record whose keys are greater than those before it, or NULL */
};

/* Every chunk of the input must pass through here. A check of the WHOLE_ORDER may take the chunk's text away. */
struct chunk_summary order_check_chunk(struct order_check *check, struct encoder *encoder, struct chunk *chunk);
void order_check_release(struct order_check *check);

/* Does -c or -C. Returns only if the input is in order. */
void order_check_input(struct job *job, size_t threads, size_t chunk_size);

#endif
