#include "key/quick_keys.h"

#include <stdlib.h>

/* These bound a thread's memory. Each collated step takes 64 KiB. */
enum { MOST_FIELDS = 256, MOST_STEPS = 256, MOST_COLLATED_STEPS = 4 };

static bool plan_step(const struct ordering *ordering, const struct key *key, struct quick_keys *quick,
                      struct step *step) {
  const unsigned flags = key->flags & ~(unsigned)(KEY_REVERSE | KEY_SKIP_END_BLANKS);
  const bool is_number = (flags & ~(unsigned)KEY_SKIP_START_BLANKS) == KEY_NUMBER;
  const bool is_collated = ordering->locale->collation && !(flags & KEY_TYPES);
  if (key->skipped > 0 || key->taken > 0 || (flags && !is_number && !is_collated)) return false;
  *step =
      (struct step){.kind = is_number           ? STEP_NUMBER
                            : is_collated       ? STEP_COLLATED
                            : quick->format.csv ? STEP_CELL_BYTES
                                                : STEP_BYTES,
                    .before = (uint32_t)key->first_field,
                    .last = (uint32_t)(key->last_field == KEY_TO_END ? quick->wanted : key->last_field) + 1,
                    .skipped = key->first_field > 0 && quick->format.separator != SEPARATOR_BLANKS,
                    .inversion = key->flags & KEY_REVERSE ? UINT64_MAX : 0,
                    .decimal_mark = quick->format.csv ? key->notation.decimal_mark : ordering->locale->decimal_point};
  quick->text_steps += step->kind == STEP_BYTES ? 1 : step->kind == STEP_CELL_BYTES ? 2 : 0;
  quick->fixed_bytes += is_collated ? REMEMBERED_KEY : sizeof(uint64_t);
  return true;
}

void quick_keys_init(struct quick_keys *quick, const struct ordering *ordering, const struct record_format *format) {
  *quick = (struct quick_keys){
      .format = *format, .integer_keys = integer_keys_select(), .unsuited = ordering->key_count > 0 ? UINT32_MAX : 0};
  for (size_t i = 0; i < ordering->key_count; i++)
    quick->wanted = size_max(quick->wanted, key_fields_needed(&ordering->keys[i], format->csv));
  if (quick->wanted > MOST_FIELDS || ordering->key_count > MOST_STEPS) return;
  quick->steps = memory_allocate_zeroed(ordering->key_count, sizeof *quick->steps);
  size_t collated = 0;
  for (size_t i = 0; i < ordering->key_count; i++) {
    if (!plan_step(ordering, &ordering->keys[i], quick, &quick->steps[i])) return;
    collated += quick->steps[i].kind == STEP_COLLATED;
  }
  if (collated > MOST_COLLATED_STEPS) return;
  quick->count = ordering->key_count;
  for (size_t i = 0; i < quick->count; i++)
    if (quick->steps[i].kind == STEP_COLLATED)
      quick->steps[i].remembered = memory_allocate_zeroed((size_t)1 << REMEMBERED_BITS, sizeof(struct remembered_key));
  quick->bounds = memory_allocate_private(QUICK_GROUP * (quick->wanted + 2) * sizeof *quick->bounds);
  quick->numbers = memory_allocate_private(QUICK_GROUP * (quick->count + 1) * sizeof *quick->numbers);
}

void quick_keys_release(struct quick_keys *quick) {
  for (size_t i = 0; i < quick->count; i++) free(quick->steps[i].remembered);
  free(quick->steps);
  free(quick->bounds);
  free(quick->numbers);
}

/* Returns a bit for each record in which quotes get in the way. */
static ALWAYS_INLINE uint32_t split_group(const struct quick_keys *quick, struct record_format format,
                                          const struct span *records, size_t count) {
  const size_t wanted = quick->wanted;
  uint32_t *bounds = quick->bounds;
  uint32_t quoted = 0;
  for (size_t i = 0; i < count; i++, bounds += wanted + 2) {
    const struct span record = record_content(&format, records[i]);
    struct field_search search = FIELD_SEARCH_START;
    while (search.count < wanted && fields_search(&search, &format, record, wanted, bounds + 1)) continue;
    for (; UNLIKELY(search.count < wanted); search.count++) bounds[search.count + 1] = (uint32_t)record.size;
    bounds[wanted + 1] = (uint32_t)record.size;
    quoted |= (uint32_t)(search.quotes != 0) << i;
  }
  return quoted;
}

static const uint8_t no_digits[DIGITS_AT_ONCE];

/* Short loops, so that the processor has many records under way in each. */
static ALWAYS_INLINE uint32_t read_numbers(const struct quick_keys *quick, size_t number, bool by_blanks,
                                           const struct span *records, size_t count, const uint8_t *floor) {
  const struct step step = quick->steps[number];
  const size_t width = quick->wanted + 2;
  struct integer_texts integers;
  integers.negative = 0;
  const uint32_t *bounds = quick->bounds;
  for (size_t i = 0; i < count; i++, bounds += width) {
    struct span text = quick_keys_text(&step, bounds, records[i].bytes);
    if (by_blanks) text = span_after(text, (text.bytes[0] == ' ') | (text.bytes[0] == '\t'));
    const bool minus = text.bytes[0] == '-';
    const size_t digits = text.size - minus;
    const bool may_suit = digits - 1 < NUMBER_SHORT_DIGITS && span_end(text) - floor >= DIGITS_AT_ONCE;
    integers.ends[i] = LIKELY(may_suit) ? span_end(text) : no_digits + DIGITS_AT_ONCE;
    integers.counts[i] = LIKELY(may_suit) ? (uint8_t)digits : 1;
    integers.negative |= (uint32_t)minus << i;
  }
  for (size_t i = count; i % INTEGER_KEYS_STEP != 0; i++) {
    integers.ends[i] = no_digits + DIGITS_AT_ONCE;
    integers.counts[i] = 0;
  }
  uint64_t *const words = quick->numbers + number * QUICK_GROUP;
  uint32_t unsuited = 0;
  for (uint32_t others = quick->integer_keys(&integers, count, step.inversion, words); others; others &= others - 1) {
    const size_t i = (size_t)__builtin_ctz(others);
    const struct span text = quick_keys_text(&step, quick->bounds + i * width, records[i].bytes);
    words[i] = text.size > 0       ? number_decimal_word(span_skip_blanks(text), step.decimal_mark, step.inversion)
               : quick->format.csv ? (uint64_t)MARK_EMPTY << 56 | 1
                                   : number_short_word(0, step.inversion);
    unsuited |= (uint32_t)(words[i] == 0) << i;
  }
  return unsuited;
}

void quick_keys_prepare(struct quick_keys *quick, const struct span *records, size_t count, const uint8_t *floor) {
  if (quick->count == 0) return;
  const int separator = quick->format.separator;
  const bool by_blanks = separator == SEPARATOR_BLANKS;
  /* Each call has a constant format, and so a loop of its own. */
  uint32_t unsuited =
      by_blanks ? split_group(quick, (struct record_format){.separator = SEPARATOR_BLANKS}, records, count)
      : quick->format.csv
          ? split_group(quick, (struct record_format){.separator = (uint8_t)separator, .csv = true}, records, count)
          : split_group(quick, (struct record_format){.separator = (uint8_t)separator}, records, count);
  for (size_t i = 0; i < quick->count; i++)
    if (quick->steps[i].kind == STEP_NUMBER)
      unsuited |= by_blanks ? read_numbers(quick, i, true, records, count, floor)
                            : read_numbers(quick, i, false, records, count, floor);
  quick->unsuited = unsuited;
}

static void remember(const struct step *step, const struct fields *fields, const struct key *key, struct span encoded) {
  const struct span text =
      span_after(span_first(fields->record, fields_end(fields, key->last_field)),
                 size_min(fields_start(fields, key->first_field), fields_end(fields, key->last_field)));
  if (text.size > REMEMBERED_TEXT || encoded.size > REMEMBERED_KEY) return;
  uint64_t words[2];
  struct remembered_key *const slot = quick_keys_slot(step, text, words);
  memcpy(slot->text, words, sizeof words);
  memcpy(slot->key, encoded.bytes, REMEMBERED_KEY);
  slot->size = (uint8_t)encoded.size;
}

void quick_keys_fall_back(struct quick_keys *quick, struct encoder *encoder, struct span record, struct encoded out) {
  encoder_split(encoder, record);
  for (size_t i = 0; i < encoder->ordering->key_count; i++) {
    const size_t start = out.bytes->size;
    encoder_add_key(encoder, i, out);
    if (i < quick->count && quick->steps[i].kind == STEP_COLLATED && out.ties->size == 0)
      remember(&quick->steps[i], &encoder->fields, &encoder->ordering->keys[i],
               span_after(buffer_span(out.bytes), start));
  }
}
