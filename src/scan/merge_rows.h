/* Turns the chunks of a merge's input into frames of rows. Each record's key is compared with the greatest before it,
 * which gives the row its prefix truncation, and shows a record that is out of order.
 *
 * So a chunk depends on those before it, but mostly in one point: that its first key is not less than their greatest.
 * A thread may therefore draft a chunk's rows as if the input began there, and check that one point in its turn. */
#ifndef OVCSORT_SCAN_MERGE_ROWS_H
#define OVCSORT_SCAN_MERGE_ROWS_H

#include "plan/job.h"
#include "run/block_writer.h"
#include "run/run.h"
#include "scan/range_partition.h"

/* How far the rows of one input have come. All zero at its start. */
struct merge_input {
  struct sort_key greatest;     /* of its records so far */
  struct sort_key out_of_order; /* of the record before, if that was out of order */
  enum row_tag last_tag;
  bool last_had_unread_cells; /* the record before had a cell that is counted for a warning */
  uint64_t ordinal;           /* of the last record among those with its key; 0 before the first */
  bool has_started;           /* its rows have reached the part */
  bool has_ended;

  /* For a .ovc file whose stored offsets are used: */
  struct offset_queue offsets;
  size_t *key_ends;     /* in `greatest`; NULL for any other input */
  size_t complete_keys; /* those of them that left no ties */
};

void merge_input_release(struct merge_input *input);

/* A list of records that are out of order gets a row, with another copy of their key, only once it has this size. */
size_t merge_input_list_worth(const struct merge_input *input);

/* The working memory of one thread. */
struct merge_loader {
  _Alignas(2 * CACHE_LINE) struct block_supplier supplier; /* first, so that the two convert */

  /* The caller sets these for each chunk: */
  const struct chunk *chunk;
  struct frame *frame;
  size_t usable_size; /* of the frame. Once the next row might pass it, the rest of the chunk is left */

  struct job *job;
  const struct range_partition *part; /* or NULL */
  unsigned ordinal_bits;              /* a sequence number is the file's number, and then the ordinal */
  bool is_full;
  bool has_draft; /* of this chunk, whose odd cells have thus been noted */
  struct block_writer blocks;
  struct encoder encoders[SIDES];
  struct sort_key key;
  struct buffer state;             /* of an aggregation, or the stub of a record */
  struct buffer out_of_order_list; /* records that have yet to be put in a row */
  size_t records;                  /* in the frame */

  struct merge_input draft;
  struct sort_key first_key; /* of the draft */
};

void merge_loader_init(struct merge_loader *loader, struct job *job, const struct range_partition *part);
void merge_loader_release(struct merge_loader *loader);

/* Optional. Any number of threads may draft chunks of one input at once, if it has no part, no stored offsets and no
 * limit on the usable size. */
void merge_loader_draft(struct merge_loader *loader);

/* Fills the frame with the rows that follow those of `input`, and returns how many bytes of the chunk they stand for.
 * A draft is kept if it is right. In the tail (merge_tail.h), records get no keys. Faults are left in the job. */
size_t merge_loader_load(struct merge_loader *loader, struct merge_input *input, bool is_tail);

#endif
