/* A text is first taken apart into a time, a zone, a month name and up to three numbers, in whatever order they come.
 * What the numbers mean then follows from their lengths and from where the name stood. */
#include "key/type/date.h"

#include "key/type/cell_text.h"
#include "key/type/digits.h"

enum { MOST_NUMBERS = 3 };

struct number {
  int value;
  size_t digits;
};

struct pieces {
  struct number numbers[MOST_NUMBERS];
  size_t count;
  int month; /* from a name, or 0 */
  int quarter;
  bool has_week;
  bool is_year_first; /* by a sign such as 年 */
  bool has_dash;
  bool follows_dash; /* the number read last follows a dash or an apostrophe */
  bool has_time;
  bool has_offset;
  bool has_zone_name;
  int hour;
  int seconds; /* into the hour, less the zone's offset */
  uint32_t nanoseconds;
};

static int peek(struct span text, size_t at) { return at < text.size ? text.bytes[at] : -1; }
static bool has_digit_at(struct span text, size_t at) { return at < text.size && byte_is_digit(text.bytes[at]); }
static bool is_letter(int byte) { return byte >= 0x80 || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'); }

/* Takes at most `most` digits, which is no more than nine. */
static struct number take_number(struct span *text, size_t most) {
  struct number number = {0};
  for (; number.digits < most && has_digit_at(*text, 0); number.digits++, *text = span_after(*text, 1))
    number.value = 10 * number.value + (text->bytes[0] - '0');
  return number;
}

/* Takes two more digits of a time, after `separator` unless that is 0. Returns 0 if there are none. */
static int take_sixtieths(struct span *text, int separator) {
  const size_t skipped = separator != 0;
  if ((separator && peek(*text, 0) != separator) || !has_digit_at(*text, skipped) || !has_digit_at(*text, skipped + 1))
    return 0;
  *text = span_after(*text, skipped);
  return take_number(text, 2).value;
}

static bool take_time(struct span *text, struct pieces *pieces) {
  if (pieces->has_time) return false;
  pieces->has_time = true;
  pieces->hour = take_number(text, 2).value;
  const int next = peek(*text, 0);
  const int separator = next == ':' || next == '.' ? next : 0;
  const uint8_t *const after_hours = text->bytes;
  const int minutes = take_sixtieths(text, separator);
  const uint8_t *const after_minutes = text->bytes;
  const int seconds = take_sixtieths(text, separator);
  pieces->seconds += minutes * MINUTE + seconds;
  /* A fraction is one of the last unit, so 10:30,5 is 10:30:30. */
  uint64_t unit = text->bytes == after_minutes ? MINUTE : 1;
  if (text->bytes == after_hours) unit = HOUR;
  if ((peek(*text, 0) == '.' || peek(*text, 0) == ',') && has_digit_at(*text, 1)) {
    *text = span_after(*text, 1);
    const struct number fraction = take_number(text, NANOSECOND_DIGITS);
    const uint64_t nanoseconds =
        unit * (uint64_t)fraction.value * digits_power_of_ten(NANOSECOND_DIGITS - fraction.digits);
    pieces->seconds += (int)(nanoseconds / NANOSECONDS_PER_SECOND);
    pieces->nanoseconds = (uint32_t)(nanoseconds % NANOSECONDS_PER_SECOND);
    *text = span_after(*text, digits_leading(*text).size);
  }
  return !has_digit_at(*text, 0) && minutes < 60 && seconds <= 60 &&
         (pieces->hour < 24 || (pieces->hour == 24 && minutes + seconds == 0));
}

static bool take_offset(struct span *text, struct pieces *pieces) {
  const int sign = text->bytes[0] == '-' ? -1 : 1;
  *text = span_after(*text, 1);
  const int hours = take_number(text, digits_leading(*text).size == 3 ? 1 : 2).value;
  const int separator = peek(*text, 0) == ':' ? ':' : 0;
  const int minutes = take_sixtieths(text, separator);
  pieces->seconds -= sign * (hours * HOUR + minutes * MINUTE + take_sixtieths(text, separator));
  pieces->has_offset = true;
  return hours < 24 && minutes < 60 && !has_digit_at(*text, 0);
}

static bool read_zone_name(struct span word, struct pieces *pieces) {
  int offset;
  if (!calendar_find_zone(word, &offset)) return false;
  if (!pieces->has_offset) pieces->seconds -= offset;
  pieces->has_offset |= offset != 0;
  pieces->has_zone_name = true;
  return true;
}

static bool read_half_day(bool afternoon, struct pieces *pieces) {
  if (!pieces->has_time && pieces->count > 0) {
    pieces->has_time = true;
    pieces->hour = pieces->numbers[--pieces->count].value;
  }
  if (pieces->hour < 1 || pieces->hour > 12) return false;
  pieces->hour = pieces->hour % 12 + (afternoon ? 12 : 0);
  return true;
}

/* Takes "a.m." or "p.m.". */
static bool take_dotted_half_day(struct span *text, struct pieces *pieces) {
  const bool afternoon = byte_to_lower(text->bytes[0]) == 'p';
  if (!span_equal_in_any_case(span_first(*text, 3), afternoon ? "p.m" : "a.m") || !read_half_day(afternoon, pieces))
    return false;
  *text = span_after(*text, 3);
  return true;
}

/* Takes the Chinese, Japanese or Korean word for year, month or day, which follows its number. */
static bool take_unit_sign(struct span *text, struct pieces *pieces) {
  static const char *const signs[MOST_NUMBERS][2] = {{"年", "년"}, {"月", "월"}, {"日", "일"}};
  if (pieces->count == 0 || (pieces->count > 1 && !pieces->is_year_first)) return false;
  if (!cell_take_any(text, signs[pieces->count - 1], 2)) return false;
  pieces->is_year_first = true;
  return true;
}

static bool take_word(struct span *text, struct pieces *pieces) {
  static const char *const fillers[] = {"st", "nd", "rd", "th", "of", "at", "de", "г"};
  if (take_dotted_half_day(text, pieces) || take_unit_sign(text, pieces)) return true;
  size_t size = 0;
  while (is_letter(peek(*text, size))) size++;
  const struct span word = span_first(*text, size);
  *text = span_after(*text, size);
  if (span_equal_in_any_case(word, "T") && has_digit_at(*text, 0)) return take_time(text, pieces);
  if (span_equal_in_any_case(word, "W") && pieces->count == 1) return pieces->has_week = true;
  if (span_equal_in_any_case(word, "Q") && !pieces->quarter) return (pieces->quarter = take_number(text, 1).value) > 0;
  const bool is_afternoon = span_equal_in_any_case(word, "PM");
  if (is_afternoon || span_equal_in_any_case(word, "AM")) return read_half_day(is_afternoon, pieces);
  if (pieces->has_time && read_zone_name(word, pieces)) return true;
  if (!pieces->month && (pieces->month = calendar_find_month(word))) return true;
  for (size_t i = 0; i < COUNT_OF(fillers); i++)
    if (span_equal_in_any_case(word, fillers[i])) return true;
  /* After an offset, which says it all, the zone may have any name. */
  return calendar_find_weekday(word) != 0 || pieces->has_offset;
}

static bool take_numeric(struct span *text, struct pieces *pieces) {
  const size_t digits = digits_leading(*text).size;
  if (digits <= 2 && (peek(*text, digits) == ':' || pieces->count + (pieces->month != 0) == MOST_NUMBERS))
    return take_time(text, pieces);
  const bool has_time = pieces->count == 0 && (digits == 12 || digits == 14);
  if (pieces->count == MOST_NUMBERS || (digits > 8 && !has_time)) return false;
  if (pieces->count == 0 && digits >= 7) { /* ISO 8601's basic format */
    pieces->numbers[pieces->count++] = take_number(text, 4);
    if (digits >= 8) pieces->numbers[pieces->count++] = take_number(text, 2);
  } else if (pieces->has_week && pieces->count == 1 && digits == 3) {
    pieces->numbers[pieces->count++] = take_number(text, 2);
  }
  pieces->numbers[pieces->count++] = take_number(text, has_time ? 2 : 8);
  return !has_time || take_time(text, pieces);
}

static bool starts_offset(struct span text, const struct pieces *pieces) {
  const uint8_t byte = text.bytes[0];
  return (byte == '+' || byte == '-') && pieces->has_time && !pieces->has_offset && has_digit_at(text, 1) &&
         (byte == '+' || pieces->count != 1 || pieces->month);
}

static bool take_apart(struct span text, struct pieces *pieces) {
  *pieces = (struct pieces){0};
  /* The minus of a year before year 0 is no mere dash, and the calendar does not reach so far. */
  if (peek(text, 0) == '-' && digits_leading(span_after(text, 1)).size >= 4) return false;
  for (bool valid = true, follows_dash = false; text.size > 0;) {
    const uint8_t byte = text.bytes[0];
    if (byte_is_digit(byte)) {
      pieces->follows_dash = follows_dash;
      pieces->has_dash |= follows_dash && !pieces->has_time;
      valid = take_numeric(&text, pieces);
    } else if (starts_offset(text, pieces)) {
      valid = take_offset(&text, pieces);
    } else if (byte == '[' && (pieces->has_offset || pieces->has_zone_name) && span_end(text)[-1] == ']') {
      text.size = 0; /* the zone's name, as Java writes it */
    } else if (byte != '\0' && strchr("-/.,:()[]'", byte)) {
      text = span_after(text, 1);
    } else if (!cell_take_space(&text)) {
      valid = is_letter(byte) && take_word(&text, pieces);
    }
    if (!valid) return false;
    follows_dash = byte == '-' || byte == '\'';
  }
  return true;
}

static bool find_day(struct number year, int month, int day, int64_t *days) {
  if (year.digits == 2) year.value = calendar_full_year(year.value);
  if ((year.digits != 2 && year.digits != 4) || !calendar_has_day(year.value, month, day)) return false;
  *days = calendar_day_number(year.value, month, day);
  return true;
}

/* One number beside a month's name and a time, as in a log, is a day. */
static bool lacks_year(const struct pieces *pieces) {
  return pieces->month && pieces->count == 1 && pieces->numbers[0].digits <= 2 && pieces->has_time;
}

/* Otherwise one number beside a month's name is a year, if it is long or is written as in Jul-75. */
static bool find_named_day(const struct pieces *pieces, int64_t *days) {
  const struct number *const numbers = pieces->numbers;
  if (lacks_year(pieces)) return find_day((struct number){DEFAULT_YEAR, 4}, pieces->month, numbers[0].value, days);
  if (pieces->count == 1)
    return (numbers[0].digits == 4 || pieces->follows_dash) && find_day(numbers[0], pieces->month, 1, days);
  const bool year_first = numbers[0].digits == 4;
  return pieces->count == 2 && find_day(numbers[!year_first], pieces->month, numbers[year_first].value, days);
}

static bool find_year_first_day(const struct pieces *pieces, int64_t *days) {
  const struct number *const numbers = pieces->numbers;
  const int last = pieces->count == 3 ? numbers[2].value : 1;
  if (pieces->has_week) {
    *days = calendar_iso_week(numbers[0].value, numbers[1].value) + last - 1;
    return pieces->count > 1 && numbers[1].value >= 1 && numbers[1].value <= 53 && last >= 1 && last <= 7;
  }
  if (pieces->count == 2 && numbers[1].digits == 3) {
    *days = calendar_day_number(numbers[0].value, 1, numbers[1].value);
    return numbers[1].value >= 1 && numbers[1].value <= 365 + calendar_is_leap(numbers[0].value);
  }
  return find_day(numbers[0], pieces->count > 1 ? numbers[1].value : 1, last, days);
}

static bool order_matters(const struct pieces *pieces) {
  return pieces->count == 3 && pieces->numbers[0].digits != 4 && !pieces->month && !pieces->is_year_first;
}

static bool find_any_day(const struct pieces *pieces, enum day_order order, int64_t *days) {
  const struct number *const numbers = pieces->numbers;
  if (pieces->quarter)
    return pieces->count == 1 && !pieces->month && find_day(numbers[0], 3 * pieces->quarter - 2, 1, days);
  if (pieces->month) return find_named_day(pieces, days);
  if (pieces->count == 0) return pieces->has_time && find_day((struct number){DEFAULT_YEAR, 4}, 1, 1, days);
  if (numbers[0].digits == 4 || pieces->is_year_first) return find_year_first_day(pieces, days);
  if (pieces->count == 2) return numbers[1].digits == 4 && find_day(numbers[1], numbers[0].value, 1, days);
  if (pieces->count < 3) return false;
  if (order == YEAR_FIRST)
    return numbers[2].digits <= 2 && find_day(numbers[0], numbers[1].value, numbers[2].value, days);
  return find_day(numbers[2], numbers[order == DAY_FIRST].value, numbers[order != DAY_FIRST].value, days);
}

/* Returns false if the pieces make no date in this order. */
static bool assemble(const struct pieces *pieces, enum day_order order, struct instant *instant) {
  int64_t days = 0;
  const bool valid = find_any_day(pieces, order, &days);
  *instant = (struct instant){days * DAY + (int64_t)pieces->hour * HOUR + pieces->seconds, pieces->nanoseconds,
                              lacks_year(pieces)};
  return valid;
}

enum cell_result date_read(struct span text, enum day_order order, struct instant *instant) {
  text = cell_trim(text);
  if (text.size == 0) return CELL_EMPTY;
  struct pieces pieces;
  if (!take_apart(text, &pieces)) return CELL_OTHER;
  const bool valid = assemble(&pieces, order == DAY_ORDER_UNKNOWN ? DAY_FIRST : order, instant);
  if (valid && (order != DAY_ORDER_UNKNOWN || !order_matters(&pieces))) return CELL_VALUE;
  struct instant other;
  if (!assemble(&pieces, order == MONTH_FIRST || order == YEAR_FIRST ? DAY_FIRST : MONTH_FIRST, &other))
    return valid ? CELL_VALUE : CELL_OTHER;
  if (order != DAY_ORDER_UNKNOWN) return CELL_CONTRADICTS;
  if (valid && other.seconds != instant->seconds) return CELL_AMBIGUOUS;
  *instant = other;
  return CELL_VALUE;
}

struct date_evidence date_evidence(struct span text) {
  struct pieces pieces;
  struct date_evidence evidence = {0};
  if (!take_apart(cell_trim(text), &pieces)) return evidence;
  struct instant instant;
  for (enum day_order order = DAY_FIRST; order <= YEAR_FIRST; order++)
    evidence.orders |= (unsigned)assemble(&pieces, order, &instant) << order;
  return (struct date_evidence){evidence.orders != 0, order_matters(&pieces) ? evidence.orders : 0, pieces.has_dash,
                                pieces.numbers[0].value, pieces.numbers[2].value};
}
