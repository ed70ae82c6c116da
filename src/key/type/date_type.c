/* The key type "date". */
#include "key/encoding.h"
#include "key/type/cell_text.h"
#include "key/type/date.h"
#include "key/type/date_format.h"
#include "key/type/date_grain.h"
#include "key/type/date_sightings.h"
#include "key/type/key_type.h"

enum { ALL_ORDERS = 1 << DAY_FIRST | 1 << MONTH_FIRST | 1 << YEAR_FIRST, FIRST_NUMBER = 0, LAST_NUMBER = 1 };

static unsigned possible_orders(const struct notation_evidence *evidence) { return ALL_ORDERS & ~evidence->ruled_out; }

static void widen(struct notation_evidence *evidence, size_t place, int number) {
  if (!evidence->has_ambiguous || number < evidence->least[place]) evidence->least[place] = number;
  if (number > evidence->most[place]) evidence->most[place] = number;
}

static bool observe(struct notation_evidence *evidence, struct span cell) {
  const struct date_evidence date = date_evidence(cell);
  evidence->has_values |= date.is_date;
  if (!(date.orders & possible_orders(evidence))) return false;
  evidence->ruled_out |= ALL_ORDERS & ~date.orders;
  widen(evidence, FIRST_NUMBER, date.first);
  widen(evidence, LAST_NUMBER, date.last);
  evidence->has_ambiguous = true;
  evidence->has_dashes |= date.has_dashes;
  return __builtin_popcount(possible_orders(evidence)) == 1;
}

/* 24-03-15 is a date in either direction. Years come last far more often, so that is taken; but it is a guess if there
 * are dashes, as in ISO 8601, or if the last number varies more than the first, as days do. */
static bool conclude(struct notation *notation, const struct notation_evidence *evidence,
                     const struct notation_hints *hints) {
  (void)hints;
  const unsigned orders = possible_orders(evidence);
  *notation = (struct notation){0};
  if (orders & 1 << DAY_FIRST && orders & 1 << MONTH_FIRST) return evidence->has_ambiguous || !evidence->has_values;
  notation->day_order = (enum day_order)__builtin_ctz(orders);
  const bool last_varies_more = evidence->most[LAST_NUMBER] - evidence->least[LAST_NUMBER] >
                                evidence->most[FIRST_NUMBER] - evidence->least[FIRST_NUMBER];
  notation->is_guessed =
      notation->day_order != YEAR_FIRST && orders & 1 << YEAR_FIRST && (evidence->has_dashes || last_varies_more);
  return notation->is_guessed;
}

static const char *explain(const struct notation *notation, enum cell_result result) {
  if (result == CELL_GUESSED)
    return "was read with the year last, but nothing in the column shows that it is not first (give --date-format, "
           "such as "
           "'%y-%m-%d' or '%d-%m-%y')";
  if (result == CELL_AMBIGUOUS)
    return "may have the day or the month first, and the other records do not tell (give --date-format, such as "
           "'%d/%m/%Y' or '%m/%d/%Y')";
  if (notation->day_order == YEAR_FIRST) return "has the year last, but other dates have it first (give --date-format)";
  return notation->day_order == DAY_FIRST
             ? "has the month first, but earlier dates have the day first (give --date-format)"
             : "has the day first, but earlier dates have the month first (give --date-format)";
}

static const struct notation_rules date_notation = {
    .noun = "a date",
    .advice = "--date-format says how to read it, and --null=TEXT makes such a cell empty",
    .has_format = true,
    .observe = observe,
    .conclude = conclude,
    .explain = explain,
    .warn = date_sightings_warn};

/* The key of whole seconds. They take less than 2^46, and the lowest bit says that nanoseconds follow. */
enum { SECONDS_KEY_SIZE = 6 };
static ALWAYS_INLINE uint64_t seconds_key(int64_t seconds) { return (uint64_t)(2 * seconds + (INT64_C(1) << 47)); }

static uint8_t *encode_instant(uint8_t *out, struct instant instant) {
  out = encode_integer(out, seconds_key(instant.seconds) + (instant.nanoseconds != 0), SECONDS_KEY_SIZE);
  return instant.nanoseconds ? encode_integer(out, instant.nanoseconds, 4) : out;
}

/* The digits of a word of text, if all its other bytes are those of the pattern, which has '0' for a digit. Each byte
 * of the result is then ten times its digit plus the next one. Sets `faults` otherwise. */
static ALWAYS_INLINE uint64_t digit_pairs(uint64_t word, const char pattern[8], uint64_t digit_mask, uint64_t *faults) {
  word ^= bytes_load_little((const uint8_t *)pattern);
  *faults |= (word & ~digit_mask) | ((word | (word + 0x06 * BYTES_ONES)) & 0xf0 * BYTES_ONES);
  return word * 10 + (word >> 8);
}

static ALWAYS_INLINE int pair_at(uint64_t pairs, unsigned place) { return (int)(pairs >> 8 * place & 0xff); }

/* Reads 2024-03-05, or that and 14:30:00 with a space or T between and perhaps a Z after. The text has padding. */
static ALWAYS_INLINE bool read_plain_iso(struct span text, int64_t *seconds) {
  const bool has_time = text.size == 19 || (text.size == 20 && text.bytes[19] == 'Z');
  if (!has_time && text.size != 10) return false;
  uint64_t faults = 0;
  const uint64_t start = digit_pairs(bytes_load_little(text.bytes), "0000-00-", UINT64_C(0x00ffff00ffffffff), &faults);
  const uint64_t end =
      digit_pairs(bytes_load_little(text.bytes + 2), "00-00-00", UINT64_C(0xffff00ffff00ffff), &faults);
  uint64_t time = 0;
  if (has_time) {
    time = digit_pairs(bytes_load_little(text.bytes + 11), "00:00:00", UINT64_C(0xffff00ffff00ffff), &faults);
    faults |= (text.bytes[10] != ' ' && text.bytes[10] != 'T') || pair_at(time, 0) > 23 || pair_at(time, 3) > 59 ||
              pair_at(time, 6) > 59;
  }
  const int year = 100 * pair_at(start, 0) + pair_at(start, 2);
  if (faults || !calendar_has_day(year, pair_at(end, 3), pair_at(end, 6))) return false;
  const int time_of_day = pair_at(time, 0) * HOUR + pair_at(time, 3) * MINUTE + pair_at(time, 6);
  *seconds = calendar_day_number(year, pair_at(end, 3), pair_at(end, 6)) * DAY + time_of_day;
  return true;
}

static uint32_t encode_vector(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                              uint64_t *words) {
  (void)context;
  if (key->notation.date_format) return field_columns_first(texts->count);
  uint32_t unsuited = 0;
  for (size_t i = 0; i < texts->count; i++) {
    int64_t seconds = 0;
    const struct span text = span_skip_blanks(text_vector_at(texts, i));
    unsuited |= (uint32_t)!read_plain_iso(text, &seconds) << i;
    if (UNLIKELY(date_sightings_may_have_zone(key, text))) date_sightings_note_zone(key, text);
    if (UNLIKELY(key->grain.exists)) seconds = date_grain_start(key->grain, seconds);
    words[i] = (seconds_key(seconds) ^ key_inversion(key)) << 8 * (sizeof *words - SECONDS_KEY_SIZE) | SECONDS_KEY_SIZE;
  }
  return unsuited;
}

static enum cell_result read_instant(struct span text, const struct notation *notation, struct key_context *context,
                                     struct instant *instant) {
  if (notation->date_format) return date_format_read(text, notation->date_format, &context->scratch[0], instant);
  if (read_plain_iso(text, &instant->seconds)) return CELL_VALUE;
  text = cell_narrow(text, &context->scratch[1]);
  const enum cell_result result = date_read(text, notation->day_order, instant);
  return result == CELL_VALUE && notation->is_guessed && date_evidence(text).orders ? CELL_GUESSED : result;
}

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  struct instant instant = {0};
  const enum cell_result result = read_instant(text, &key->notation, context, &instant);
  if (!cell_result_has_key(result)) return result;
  date_sightings_note_month(key, instant);
  if (key->grain.exists) instant = (struct instant){.seconds = date_grain_start(key->grain, instant.seconds)};
  buffer_end_at(out, encode_instant(buffer_reserve(out, encoding_bound(0)), instant));
  if (date_sightings_may_have_zone(key, text)) date_sightings_note_zone(key, text);
  return result;
}

static bool spell_start(struct buffer *out, const uint8_t *bytes, const struct key *key) {
  const uint64_t word = bytes_load_big(bytes) >> 8 * (sizeof word - SECONDS_KEY_SIZE);
  date_grain_spell_start(out, key->grain, ((int64_t)word - (int64_t)seconds_key(0)) / 2);
  return true;
}

extern const struct key_type date_type;
static const struct coarsening coarsening = {&date_type,       "date/1h",   date_grain_read,
                                             date_grain_spell, spell_start, false};

const struct key_type date_type = {.coarsening = &coarsening,
                                   .name = "date",
                                   .flag = 1 << 12,
                                   .traits = TRAIT_SKIPS_BLANKS,
                                   .revision = REVISED_IN_1_2,
                                   .notation = &date_notation,
                                   .append = append,
                                   .encode_vector = encode_vector};
