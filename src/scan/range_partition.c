#include "scan/range_partition.h"

#include "base/report.h"

#include <stdlib.h>

/* Samples from all files together. More make the parts more even, and take more memory. */
enum { LEAST_SAMPLES = 8192, SAMPLES_PER_PART = 32 };

struct sample {
  struct sort_key key;
  uint64_t weight; /* bytes of text from it to the file's next sample */
};

struct samples {
  struct sample *items;
  size_t count;
  size_t capacity;
  uint64_t weight;
};

enum bound_kind { BEFORE_ALL, AT_KEY, AFTER_ALL };

struct bound {
  enum bound_kind kind;
  struct sort_key key;
};

struct block_span {
  uint64_t first;
  uint64_t last;
};

struct range_partition {
  struct inputs *inputs;
  size_t key_count; /* of the bounds, so that they lie between groups */
  struct bound low;
  struct bound high;
  struct block_span *blocks; /* by file */
};

static struct index read_index(struct job *job, size_t number) {
  inputs_put_down(job->inputs, number); /* Planning may have read into it. */
  const struct input_file *const file = inputs_look(job->inputs, number);
  if (!file->reader || !ovcfile_reader_can_seek(file->reader) || strcmp(file->name, "-") == 0)
    report_failure("--part needs the names of sorted files, and '%s' is none (write one with -o NAME.ovc)", file->name);
  const struct index index = ovcfile_reader_read_index(file->reader);
  inputs_put_down(job->inputs, number);
  return index;
}

/* Takes one sample for every `step` entries of the index. Which of them is taken differs from file to file, so that a
 * few samples from each of many files still spread evenly. */
static void take_samples(struct samples *samples, const struct index *index, struct encoder *encoder, size_t key_count,
                         size_t most, size_t file) {
  const size_t step = index->count / most + 1;
  for (size_t i = 0; i < index->count; i += step) {
    const uint64_t end = i + step < index->count ? index->entries[i + step].position : index->text_size;
    samples->items = memory_grow(samples->items, &samples->capacity, samples->count + 1, sizeof *samples->items);
    struct sample *const sample = &samples->items[samples->count++];
    *sample = (struct sample){.weight = end - index->entries[i].position};
    const size_t chosen = size_min(i + file * 37 % step, index->count - 1);
    sort_key_encode(&sample->key, encoder, buffer_span(&index->entries[chosen].record), key_count);
    encoder->odd_count = 0;
    samples->weight += sample->weight;
  }
}

static int compare_samples(const void *a, const void *b) {
  return sort_key_compare(&((const struct sample *)a)->key, &((const struct sample *)b)->key);
}

/* Where part `number`, counted from 0, starts. */
static struct bound find_bound(const struct samples *samples, size_t number, size_t count) {
  struct bound bound = {.kind = number == 0 ? BEFORE_ALL : AFTER_ALL};
  uint64_t weight = 0;
  for (size_t i = 0; number > 0 && number < count && i < samples->count; i++) {
    weight += samples->items[i].weight;
    if (weight <= share_start(samples->weight, number, count)) continue;
    bound.kind = AT_KEY;
    sort_key_assign(&bound.key, &samples->items[i].key);
    break;
  }
  return bound;
}

static bool has_reached(const struct bound *bound, const struct sort_key *key) {
  return bound->kind == AT_KEY ? sort_key_compare(key, &bound->key) >= 0 : bound->kind == BEFORE_ALL;
}

static struct block_span find_blocks(const struct range_partition *part, const struct index *index,
                                     struct encoder *encoder) {
  struct block_span blocks = {0, UINT64_MAX};
  struct sort_key key = {0};
  for (size_t i = 0; i < index->count && blocks.last == UINT64_MAX; i++) {
    sort_key_encode(&key, encoder, buffer_span(&index->entries[i].record), part->key_count);
    encoder->odd_count = 0;
    if (!has_reached(&part->low, &key)) blocks.first = index->entries[i].block;
    if (has_reached(&part->high, &key)) blocks.last = index->entries[i].block;
  }
  sort_key_release(&key);
  return blocks;
}

static void find_bounds(struct job *job, struct range_partition *part, struct encoder *encoders) {
  const struct share *const share = &job->plan->spec->part;
  struct samples samples = {0};
  for (size_t file = 0; file < job->inputs->count; file++) {
    struct index index = read_index(job, file);
    take_samples(&samples, &index, &encoders[inputs_side(job->inputs, file)], part->key_count,
                 size_max(LEAST_SAMPLES, SAMPLES_PER_PART * share->count) / job->inputs->count + 1, file);
    index_release(&index);
  }
  if (samples.count > 0) qsort(samples.items, samples.count, sizeof *samples.items, compare_samples);
  /* How many records the parts before would write is not known, so under a limit the first part is everything. */
  const size_t count = job->plan->spec->limit == NO_LIMIT ? share->count : 1;
  part->low = find_bound(&samples, share->number - 1, count);
  part->high = find_bound(&samples, share->number, count);
  for (size_t i = 0; i < samples.count; i++) sort_key_release(&samples.items[i].key);
  free(samples.items);
}

struct range_partition *range_partition_create(struct job *job) {
  struct range_partition *const part = memory_allocate(sizeof *part);
  struct encoder encoders[SIDES] = {{0}};
  plan_init_encoder(job->plan, LEFT, &encoders[LEFT]);
  if (job->plan->side_count > 1) plan_init_encoder(job->plan, RIGHT, &encoders[RIGHT]);
  part->inputs = job->inputs;
  part->key_count = job->plan->rows.group_keys;
  find_bounds(job, part, encoders);
  part->blocks = memory_resize(NULL, job->inputs->count, sizeof *part->blocks);
  for (size_t file = 0; file < job->inputs->count; file++) {
    struct index index = read_index(job, file);
    part->blocks[file] = job->inputs->files[file].metadata->is_outdated
                             ? (struct block_span){0, UINT64_MAX}
                             : find_blocks(part, &index, &encoders[inputs_side(job->inputs, file)]);
    index_release(&index);
  }
  for (size_t side = 0; side < SIDES; side++) encoder_release(&encoders[side]);
  return part;
}

void range_partition_destroy(struct range_partition *part) {
  sort_key_release(&part->low.key);
  sort_key_release(&part->high.key);
  free(part->blocks);
  free(part);
}

bool range_partition_has_started(const struct range_partition *part, const struct sort_key *key) {
  return has_reached(&part->low, key);
}
bool range_partition_has_ended(const struct range_partition *part, const struct sort_key *key) {
  return has_reached(&part->high, key);
}

struct record_source range_partition_open(void *context, size_t number) {
  const struct range_partition *const part = context;
  struct input_file *const file = inputs_look(part->inputs, number);
  if (!file->reader) report_failure("'%s' has changed while it was read", file->name);
  ovcfile_reader_select(file->reader, part->blocks[number].first, part->blocks[number].last);
  file->source.line = 0;
  return inputs_open(part->inputs, number);
}
