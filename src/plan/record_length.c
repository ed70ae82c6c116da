#include "plan/record_length.h"

/* A sample grows fourfold until it has room for a few of its longest record. */
#define LEAST_SAMPLE (64 * KIB)
#define LARGEST_SAMPLE MIB
enum { RECORDS_PER_SAMPLE = 4 };

/* A row holds a record and its key, which a locale makes longer; and the record again as a last resort. */
enum { ROW_GROWTH = 2, COLLATED_ROW_GROWTH = 4 };

size_t record_length_of_row(const struct plan *plan, size_t record_size) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  const size_t growth = ordering_collates(ordering) ? COLLATED_ROW_GROWTH : ROW_GROWTH;
  return record_size * (growth + (ordering->key_count > 0 && ordering->compares_lines));
}

size_t record_length_longest(struct inputs *inputs) {
  const struct input_file *const file = inputs_look_at_model(inputs, LEFT);
  if (file->metadata) return 0; /* What was decoded now would lose its offsets. */
  for (size_t size = LEAST_SAMPLE;; size *= 4) {
    struct scanner scanner;
    inputs_scan_model(inputs, LEFT, file->is_regular ? size : 0, SIZE_MAX, &scanner);
    size_t longest = 0;
    for (struct span record; scanner_next_line(&scanner, &record);) longest = size_max(longest, record.size);
    longest = size_max(longest, scanner.text.size - scanner.start); /* The last counts with as much as is seen. */
    if (scanner.text.size < size || longest < size / RECORDS_PER_SAMPLE || size >= LARGEST_SAMPLE) return longest;
  }
}
