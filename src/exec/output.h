/* The way from the consumers' records to the output file:
 *
 *     records -> limit -> annotations -> header on top -> UTF-16 -> compression -> file
 *                      -> .ovc file ---------------------------------------------> file
 *
 * Nothing reaches the file before the first record or the end, so a job that fails before then leaves it as it was. */
#ifndef OVCSORT_EXEC_OUTPUT_H
#define OVCSORT_EXEC_OUTPUT_H

#include "format/chunk_reader.h"
#include "io/text_encoder.h"
#include "ovcfile/writer.h"
#include "plan/counters.h"
#include "plan/plan.h"

struct output {
  const struct plan *plan;
  struct counters *counters;
  struct sink file;
  struct header header;
  size_t packing_threads;
  uint64_t limit;
  uint64_t records_left;
  struct buffer counted; /* records that are within the limit */
  atomic_bool satisfied; /* the limit has been reached */
  bool has_started;
  struct ovcfile_writer *stored;
  struct text_encoder encoder; /* unless it is stored */
};

/* Fails if the plan's records cannot be written in the format that is asked for. */
void output_init(struct output *output, const struct plan *plan, struct counters *counters, struct output_file *file,
                 size_t packing_threads);

/* Takes what chains (op/chain.h) with the output's limit write. */
struct sink output_sink(struct output *output);

/* Call after the last record. There is a footer for each input. */
void output_write_footers(struct output *output, struct footer *footers, size_t count);
void output_finish(struct output *output);

#endif
