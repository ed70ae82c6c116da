#include "plan/tie_rate.h"

#include "base/text_set.h"
#include "key/sort_key.h"

/* n records make n * n / 2 pairs, so these show ties that come once in millions of pairs. */
enum { SAMPLED_RECORDS = 8192, FEWEST_RECORDS = 2048 };
#define SAMPLED_BYTES (512 * KIB)

/* Ties that a record may have, on average, before their strcoll calls cost more than its weights would. */
#define AFFORDABLE_TIES 0.5

struct tie_sample {
  size_t records;
  size_t ties; /* with an earlier one */
  size_t size;
};

/* Compares the first records by their keys or, without an encoder, as whole lines. */
static struct tie_sample take_sample(struct inputs *inputs, size_t size, struct encoder *encoder) {
  struct scanner scanner;
  inputs_scan_model(inputs, LEFT, size, size, &scanner);
  struct text_set seen = {0};
  struct sort_key key = {0};
  size_t count = 0;
  for (struct span record; count < SAMPLED_RECORDS && scanner_next(&scanner, &record); count++) {
    if (encoder) sort_key_encode(&key, encoder, record, encoder->ordering->key_count);
    (void)text_set_add(&seen, encoder ? buffer_span(&key.bytes) : record);
  }
  const struct tie_sample sample = {count, count - seen.count, scanner.start};
  text_set_release(&seen);
  sort_key_release(&key);
  return sample;
}

bool tie_rate_is_low(const struct plan *plan, struct inputs *inputs) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  if (plan->rows.layout != LAYOUT_COMPARED || !ordering->compares_lines || ordering->key_count == 0) return false;
  /* These compare a record only with a few others, and must not wait for input. */
  if (plan->merges || job_spec_check(plan->spec)) return true;
  if (plan->spec->presorted_keys > 0) return false;
  struct encoder encoder;
  plan_init_encoder(plan, LEFT, &encoder);
  const struct tie_sample sample = take_sample(inputs, SAMPLED_BYTES, &encoder);
  encoder_release(&encoder);
  const double scale = (double)(plan->expected_bytes ? plan->expected_bytes : GIB) / (double)size_max(sample.size, 1);
  return sample.records >= FEWEST_RECORDS &&
         2 * (double)sample.ties * scale <= AFFORDABLE_TIES * (double)sample.records;
}

bool tie_rate_of_lines_is_high(struct inputs *inputs) {
  const struct tie_sample sample = take_sample(inputs, SAMPLED_BYTES / 8, NULL);
  return sample.ties > sample.records / 4;
}
