#include "scan/filter.h"

#include "format/scanner.h"
#include "scan/parse_errors.h"

#include <stdlib.h>

static bool compares_words(const struct predicate *predicate) {
  const struct key *const key = &predicate->key;
  return predicate_uses_key(predicate) && key->type && key->type->encode_vector && !(key->flags & KEY_FILTERS);
}

void record_filter_init(struct record_filter *filter, const struct plan *plan, enum side side) {
  const struct predicate_list *const list = &plan->where[side];
  const struct dialect *const dialect = plan_dialect(plan, side);
  *filter = (struct record_filter){.list = list,
                                   .locale = plan->locale,
                                   .ordering = {.keys = memory_allocate_zeroed(list->count + 1, sizeof(struct key)),
                                                .key_count = list->count,
                                                .environment = plan->orderings[side].environment}};
  (void)tester_init(&filter->tester, list, filter->ordering.environment, dialect->terminator);
  filter->locale.collation = NULL;
  filter->ordering.environment.locale = &filter->locale;
  filter->ordering.environment.null_order = NULLS_DEFAULT;
  for (size_t i = 0; i < list->count; i++) {
    struct key *const key = &filter->ordering.keys[i];
    *key = list->items[i].key;
    if (compares_words(&list->items[i])) continue;
    key->flags = 0;
    key->type = NULL;
  }
  encoder_init(&filter->encoder, &filter->ordering, dialect, 0);
  batch_encoder_init(&filter->batch, &filter->encoder);
}

void record_filter_release(struct record_filter *filter) {
  batch_encoder_release(&filter->batch);
  encoder_release(&filter->encoder);
  tester_release(&filter->tester);
  free(filter->ordering.keys);
}

bool record_filter_accepts(struct record_filter *filter, struct encoder *encoder) {
  for (size_t i = 0; i < filter->list->count; i++) {
    const struct key *const key = &filter->list->items[i].key;
    const bool accepts = tester_accepts(&filter->tester, i, key_text(key, &encoder->fields));
    const enum cell_result result = filter->tester.result;
    if (result != CELL_VALUE && result != CELL_EMPTY)
      encoder_note_odd_cell(encoder, (struct odd_cell){result, key->first_field, key,
                                                       key->type ? key->type->notation : NULL, &key->notation, true});
    if (!accepts) return false;
  }
  return true;
}

/* No key is the start of another, so one of up to seven bytes differs from the value's within those, or equals it. */
static uint32_t test_words(const struct record_filter *filter, size_t number, size_t count) {
  const struct batch_encoder *const batch = &filter->batch;
  const struct step *const step = &batch->steps[number];
  const struct span value = buffer_span(&filter->tester.values[number].bytes);
  const uint64_t wanted = bytes_load_leading(value.bytes, size_min(value.size, 7));
  const unsigned accepted = filter->list->items[number].accepted;
  uint32_t passed = 0;
  for (size_t i = count; i-- > 0;) {
    const uint64_t word = batch->words[number * RECORD_VECTOR_LENGTH + i];
    const uint64_t key = word & ~(UINT64_MAX >> 8 * (word & 7));
    const bool is_empty = batch->bounds[step->before][i] + step->skipped >= batch->bounds[step->last][i];
    const unsigned relation = is_empty ? RELATION_NONE : (unsigned)RELATION_LESS << ((key >= wanted) + (key > wanted));
    passed = 2 * passed + ((accepted & relation) != 0);
  }
  return passed;
}

/* Returns a bit for each of the chosen records that passes, and adds those that must be tested singly. */
static uint32_t test_texts(struct record_filter *filter, size_t number, const struct span *records, uint32_t chosen,
                           uint32_t *single) {
  uint32_t passed = 0;
  for (; chosen; chosen &= chosen - 1) {
    const size_t i = (size_t)__builtin_ctz(chosen);
    struct span text = batch_encoder_text(&filter->batch, &filter->batch.steps[number], i, records[i].bytes);
    if (filter->batch.dialect.separator == SEPARATOR_BLANKS) text = span_skip_blanks(text);
    passed |= (uint32_t)tester_accepts(&filter->tester, number, text) << i;
    *single |= (uint32_t)(filter->tester.result != CELL_VALUE) << i;
  }
  return passed;
}

/* In plain text, a field of blanks alone makes the word for zero, and is empty all the same. */
static uint32_t find_blank_fields(const struct record_filter *filter, size_t number, const struct span *records,
                                  uint32_t chosen) {
  uint32_t found = 0;
  for (; chosen; chosen &= chosen - 1) {
    const size_t i = (size_t)__builtin_ctz(chosen);
    const struct span text = batch_encoder_text(&filter->batch, &filter->batch.steps[number], i, records[i].bytes);
    found |= (uint32_t)(text.size > 0 && byte_is_blank(span_end(text)[-1])) << i;
  }
  return found;
}

static uint32_t test_vector(struct record_filter *filter, struct job *job, const struct chunk *chunk,
                            const struct span *records, size_t count) {
  const uint32_t all = field_columns_first(count);
  batch_encoder_prepare(&filter->batch, records, count, chunk->storage.bytes);
  uint32_t single = filter->batch.count > 0 ? filter->batch.unsuited & all : all;
  uint32_t passed = all & ~single;
  for (size_t number = 0; passed && number < filter->list->count; number++) {
    if (filter->batch.steps[number].kind != STEP_WORD) {
      passed &= test_texts(filter, number, records, passed, &single);
      continue;
    }
    if (!filter->list->items[number].key.is_cell) single |= find_blank_fields(filter, number, records, passed);
    passed &= test_words(filter, number, count);
  }
  for (passed &= ~single; single; single &= single - 1) {
    const size_t i = (size_t)__builtin_ctz(single);
    encoder_split(&filter->encoder, records[i]);
    passed |= (uint32_t)(!filter->encoder.fields.fault && record_filter_accepts(filter, &filter->encoder)) << i;
    parse_errors_note(job, &filter->encoder, chunk, records[i]);
  }
  return passed;
}

static void screen(void *context, struct chunk *chunk) {
  struct job *const job = context;
  const enum side side = inputs_side(job->inputs, chunk->file);
  if (job->plan->where[side].count == 0) return;
  struct record_filter filter;
  record_filter_init(&filter, job->plan, side);
  struct buffer drops = {0};
  struct scanner scanner;
  scanner_start_chunk(&scanner, chunk);
  uint64_t dropped = 0;
  for (size_t count = RECORD_VECTOR_LENGTH; count == RECORD_VECTOR_LENGTH;) {
    struct span records[RECORD_VECTOR_LENGTH];
    for (count = 0; count < RECORD_VECTOR_LENGTH && scanner_next(&scanner, &records[count]);) count++;
    uint32_t failed = count > 0 ? field_columns_first(count) & ~test_vector(&filter, job, chunk, records, count) : 0;
    dropped += (uint64_t)__builtin_popcount(failed);
    for (; failed; failed &= failed - 1) chunk_list_drop(&drops, records[__builtin_ctz(failed)]);
  }
  job->counters->records_dropped += dropped;
  chunk_drop(chunk, &drops);
  record_filter_release(&filter);
}

void record_filter_attach(struct job *job) {
  if (job->screen || job->plan->spec->where.count == 0) return;
  job->screen = screen;
  job->screen_context = job;
}
