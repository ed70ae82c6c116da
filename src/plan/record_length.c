#include "plan/record_length.h"

#include "format/scanner.h"

/* A sample grows fourfold until it has room for a few of its longest record. */
#define LEAST_SAMPLE (64 * KIB)
#define LARGEST_SAMPLE MIB
enum { RECORDS_PER_SAMPLE = 4 };

/* A row holds a record and its key, which a locale makes longer; and the record again as a last resort. */
enum { ROW_GROWTH = 2, COLLATED_ROW_GROWTH = 4 };

/* The last record counts with as much of it as is seen. */
static size_t longest_record(const struct dialect *dialect, struct span sample) {
  struct scanner scanner;
  size_t longest = 0;
  scanner_start(&scanner, dialect, sample);
  for (struct span record; scanner_next_line(&scanner, &record);) longest = size_max(longest, record.size);
  return size_max(longest, sample.size - scanner.start);
}

size_t record_length_of_row(const struct plan *plan, size_t record_size) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  const size_t growth = ordering_collates(ordering) ? COLLATED_ROW_GROWTH : ROW_GROWTH;
  return record_size * (growth + (ordering->key_count > 0 && ordering->compares_lines));
}

size_t record_length_longest(struct inputs *inputs) {
  struct input_file *const file = inputs_look_at_model(inputs, LEFT);
  if (file->metadata) return 0; /* What was decoded now would lose its offsets. */
  for (size_t size = LEAST_SAMPLE;; size *= 4) {
    const struct span sample = source_peek(file->source.bytes, file->is_regular ? size : 0);
    const size_t longest = longest_record(&file->source.dialect, sample);
    if (sample.size < size || longest < size / RECORDS_PER_SAMPLE || size >= LARGEST_SAMPLE) return longest;
  }
}
