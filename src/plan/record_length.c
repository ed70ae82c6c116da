#include "plan/record_length.h"

#include "base/vector.h"
#include "format/scanner.h"

#define LEAST_MERGE_SAMPLE (64 * KIB)
#define LARGEST_MERGE_SAMPLE MIB
#define LONG_RECORD (64 * KIB)
#define LEAST_SORT_SAMPLE (4 * LONG_RECORD)
#define LARGEST_SORT_SAMPLE (16 * MIB)
enum { RECORDS_PER_MERGE_SAMPLE = 4, RECORDS_PER_SORT_SAMPLE = 16 };

/* A row holds a record and its key, which a locale makes longer; and the record again as a last resort. */
enum { ROW_GROWTH = 2, COLLATED_ROW_GROWTH = 4 };

/* A sample grows fourfold, up to the limit, until it has room for `records` of its longest record. */
struct sampling {
  size_t least;
  size_t limit;
  size_t records;
  bool may_wait;
};

/* The last record counts with as much of it as is seen. */
static size_t longest_record(const struct dialect *dialect, struct span sample) {
  struct scanner scanner;
  size_t longest = 0;
  scanner_start(&scanner, dialect, sample);
  for (struct span record; scanner_next_line(&scanner, &record);) longest = size_max(longest, record.size);
  return size_max(longest, sample.size - scanner.start);
}

static size_t row_size(const struct plan *plan, size_t record_size) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  const size_t growth = ordering_collates(ordering) ? COLLATED_ROW_GROWTH : ROW_GROWTH;
  return record_size * (growth + (ordering->key_count > 0 && ordering->compares_lines));
}

static size_t sample_row_size(const struct plan *plan, struct record_source *source, struct sampling sampling) {
  for (size_t size = sampling.least;; size = size_min(4 * size, sampling.limit)) {
    const struct span sample = source_peek(source->bytes, sampling.may_wait ? size : 0);
    const size_t longest = longest_record(&source->dialect, sample);
    if (sample.size < size || longest < size / sampling.records || size == sampling.limit)
      return row_size(plan, longest);
  }
}

size_t record_length_of_merge_rows(const struct plan *plan, struct inputs *inputs) {
  struct input_file *const file = inputs_look_at_model(inputs, LEFT);
  if (file->metadata) return 0; /* What was decoded now would lose its offsets. */
  const struct sampling sampling = {.least = LEAST_MERGE_SAMPLE,
                                    .limit = LARGEST_MERGE_SAMPLE,
                                    .records = RECORDS_PER_MERGE_SAMPLE,
                                    .may_wait = file->is_regular};
  return sample_row_size(plan, &file->source, sampling);
}

size_t record_length_of_long_rows(const struct plan *plan, struct inputs *inputs, size_t sample_limit) {
  if (plan->merges || !job_spec_await_all_input(plan->spec)) return 0;
  struct record_source *const source = &inputs_look_at_model(inputs, LEFT)->source;
  const struct span start = span_first(source_peek(source->bytes, LEAST_SORT_SAMPLE), LEAST_SORT_SAMPLE);
  if (vector_select()->count(start, source->dialect.terminator) >= start.size / LONG_RECORD) return 0;
  const struct sampling sampling = {.least = LEAST_SORT_SAMPLE,
                                    .limit = size_clamp(sample_limit, LEAST_SORT_SAMPLE, LARGEST_SORT_SAMPLE),
                                    .records = RECORDS_PER_SORT_SAMPLE,
                                    .may_wait = true};
  return sample_row_size(plan, source, sampling);
}
