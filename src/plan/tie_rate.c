#include "plan/tie_rate.h"

#include "base/checksum.h"
#include "format/scanner.h"
#include "key/sort_key.h"

#include <stdlib.h>

/* n records make n * n / 2 pairs, so these show ties that come once in millions of pairs. */
enum { SAMPLED_RECORDS = 8192, FEWEST_RECORDS = 2048, SLOTS = 4 * SAMPLED_RECORDS };
#define SAMPLED_BYTES (512 * KIB)

/* Ties that a record may have, on average, before their strcoll calls cost more than its weights would. */
#define AFFORDABLE_TIES 0.5

static bool insert(uint64_t *slots, uint64_t hash) {
  size_t slot = hash % SLOTS;
  while (slots[slot] && slots[slot] != hash) slot = (slot + 1) % SLOTS;
  const bool is_new = !slots[slot];
  slots[slot] = hash;
  return is_new;
}

bool tie_rate_is_low(const struct plan *plan, struct inputs *inputs) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  if (plan->rows.layout != LAYOUT_COMPARED || !ordering->compares_lines || ordering->key_count == 0) return false;
  /* These compare a record only with a few others, and must not wait for input. */
  if (plan->merges || job_spec_check(plan->spec)) return true;
  if (plan->spec->presorted_keys > 0) return false;
  struct record_source *const source = &inputs_look_at_model(inputs, LEFT)->source;
  struct scanner scanner;
  scanner_start(&scanner, &source->dialect, span_first(source_peek(source->bytes, SAMPLED_BYTES), SAMPLED_BYTES));
  struct encoder encoder;
  plan_init_encoder(plan, LEFT, &encoder);
  struct sort_key key = {0};
  uint64_t *const slots = memory_allocate_zeroed(SLOTS, sizeof *slots);
  size_t count = 0;
  size_t ties = 0;
  for (struct span record; count < SAMPLED_RECORDS && scanner_next(&scanner, &record); count++) {
    sort_key_encode(&key, &encoder, record, ordering->key_count);
    ties += !insert(slots, checksum_of(buffer_span(&key.bytes), 0) | 1);
  }
  free(slots);
  sort_key_release(&key);
  encoder_release(&encoder);
  const uint64_t expected = plan->expected_bytes;
  const double scale = (double)(expected ? expected : GIB) / (double)size_max(scanner.start, 1);
  return count >= FEWEST_RECORDS && 2 * (double)ties * scale <= AFFORDABLE_TIES * (double)count;
}

bool tie_rate_of_lines_is_high(struct inputs *inputs) {
  struct record_source *const source = &inputs_look_at_model(inputs, LEFT)->source;
  struct scanner scanner;
  scanner_start(&scanner, &source->dialect,
                span_first(source_peek(source->bytes, SAMPLED_BYTES / 8), SAMPLED_BYTES / 8));
  uint64_t *const slots = memory_allocate_zeroed(SLOTS, sizeof *slots);
  size_t count = 0;
  size_t copies = 0;
  for (struct span record; count < SAMPLED_RECORDS && scanner_next(&scanner, &record); count++)
    copies += !insert(slots, checksum_of(record, 0) | 1);
  free(slots);
  return copies > count / 4;
}
