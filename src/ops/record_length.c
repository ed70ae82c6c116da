#include "ops/record_length.h"

#include "record/scanner.h"
#include "sys/vector.h"

/* A sample grows fourfold while a record takes much of it. */
#define LEAST_MERGE_SAMPLE (64 * KIB)
#define LARGEST_MERGE_SAMPLE MIB
#define LONG_RECORD (64 * KIB)
#define LEAST_SORT_SAMPLE (4 * LONG_RECORD)
#define LARGEST_SORT_SAMPLE (16 * MIB)
enum { RECORDS_PER_MERGE_SAMPLE = 4, RECORDS_PER_SORT_SAMPLE = 16 };

/* A row holds a record and its key, which a locale makes longer; and the record again as a last resort. */
enum { ROW_GROWTH = 2, COLLATED_ROW_GROWTH = 4 };

static const struct input_file *first_input(struct task *task) {
  return inputs_look(&task->inputs, task->inputs.models[LEFT].file);
}

/* The last record counts with as much of it as is seen. */
static size_t longest_record(const struct record_format *format, struct span sample) {
  struct scanner scanner;
  size_t longest = 0;
  scanner_start(&scanner, format, sample);
  for (struct span record; scanner_next_line(&scanner, &record);) longest = size_max(longest, record.size);
  return size_max(longest, sample.size - scanner.start);
}

static size_t row_size(const struct task *task, size_t record_size) {
  const struct ordering *const ordering = &task->orderings[LEFT];
  const size_t growth = ordering_collates(ordering) ? COLLATED_ROW_GROWTH : ROW_GROWTH;
  return record_size * (growth + (ordering->key_count > 0 && ordering->compares_lines));
}

size_t record_length_of_merge_rows(struct task *task) {
  const struct input_file *const file = first_input(task);
  if (file->description) return 0; /* What was decoded now would lose its offsets. */
  for (size_t size = LEAST_MERGE_SAMPLE;; size *= 4) {
    const struct span sample = source_peek(file->source, file->is_regular ? size : 0);
    const size_t longest = longest_record(&file->source->format, sample);
    if (sample.size < size || longest < size / RECORDS_PER_MERGE_SAMPLE || size >= LARGEST_MERGE_SAMPLE)
      return row_size(task, longest);
  }
}

size_t record_length_of_long_rows(struct task *task, size_t sample_limit) {
  /* Only a sort has to wait for its input anyway. */
  if (task->merges || task->settings->mode != MODE_SORT || task->settings->presorted_keys > 0) return 0;
  struct source *const source = first_input(task)->source;
  const struct span start = span_first(source_peek(source, LEAST_SORT_SAMPLE), LEAST_SORT_SAMPLE);
  if (vector_select()->count(start, source->format.terminator) >= start.size / LONG_RECORD) return 0;
  const size_t limit = size_clamp(sample_limit, LEAST_SORT_SAMPLE, LARGEST_SORT_SAMPLE);
  for (size_t size = LEAST_SORT_SAMPLE;; size = size_min(4 * size, limit)) {
    const struct span sample = source_peek(source, size);
    const size_t longest = longest_record(&source->format, sample);
    if (sample.size < size || longest < size / RECORDS_PER_SORT_SAMPLE || size == limit) return row_size(task, longest);
  }
}
