/* The way from the consumers' records to the output file:
 *
 *     records -> limit -> parts -> annotations -> header on top -> UTF-16 -> compression -> file
 *                               -> .ovc file ---------------------------------------------> file
 *
 * Nothing reaches the file before the first record or the end, so a job that fails before then leaves it as it was. */
#ifndef OVCSORT_EXEC_OUTPUT_H
#define OVCSORT_EXEC_OUTPUT_H

#include "format/chunk_reader.h"
#include "io/part_files.h"
#include "io/text_encoder.h"
#include "ovcfile/writer.h"
#include "plan/counters.h"
#include "plan/plan.h"

/* One of the two. */
struct destination {
  struct output_file *file;
  struct part_files *parts;
};

struct output {
  const struct plan *plan;
  struct counters *counters;
  struct sink file;
  struct header header;
  size_t packing_threads;
  uint64_t limit;
  uint64_t records_left;
  struct buffer gathered; /* records that have been taken out of their frames */
  atomic_bool satisfied;  /* the limit has been reached */

  struct part_files *parts; /* or NULL */
  struct buffer part_key;
  struct buffer part_name;
  uint64_t part_count;
  uint64_t part_size; /* of the text in the one at hand */

  /* Of the file or the part at hand: */
  bool has_started;
  struct ovcfile_writer *stored;
  struct text_encoder encoder; /* unless it is stored */
};

/* Fails if the plan's records cannot be written in the format that is asked for. */
void output_init(struct output *output, const struct plan *plan, struct counters *counters,
                 struct destination destination, size_t packing_threads);

/* Takes what chains (op/chain.h) with the output's limit write. */
struct sink output_sink(struct output *output);

/* Call after the last record. There is a footer for each input. */
void output_write_footers(struct output *output, struct footer *footers, size_t count);
void output_finish(struct output *output);

#endif
