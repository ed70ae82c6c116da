/* A number is its count of decimals in 32 bits, and then the integer of all its digits: as a word or, if it does not
 * fit one, as more bytes than that in LibTomMath's signed form. */
#include "agg/decimal.h"

#include "key/type/digits.h"

#include <inttypes.h>
#include <tommath.h>

enum { SCALE_SIZE = 4, SMALL_SIZE = SCALE_SIZE + 8, SMALL_DIGITS = 18, MEAN_DIGITS = 14, DIGITS_PER_STEP = 8 };

/* Running out of memory is the only way in which these calls can fail. */
static void must(mp_err result) {
  if (result != MP_OKAY) memory_exhausted();
}

static void shift_left(mp_int *value, size_t digits) {
  for (size_t step; digits > 0; digits -= step) {
    step = size_min(digits, DIGITS_PER_STEP);
    must(mp_mul_d(value, (mp_digit)digits_power_of_ten(step), value));
  }
}

static int64_t small_value(const uint8_t *number) { return (int64_t)bytes_load_little(number + SCALE_SIZE); }

static void store_small(uint8_t *number, size_t scale, int64_t value) {
  bytes_store32(number, (uint32_t)scale);
  bytes_store_little(number + SCALE_SIZE, (uint64_t)value);
}

/* With `scale` decimals, which are no fewer than it has. */
static void load_large(mp_int *value, struct span number, size_t scale) {
  must(mp_init_i64(value, number.size == SMALL_SIZE ? small_value(number.bytes) : 0));
  if (number.size != SMALL_SIZE) must(mp_from_sbin(value, number.bytes + SCALE_SIZE, number.size - SCALE_SIZE));
  shift_left(value, scale - bytes_load32(number.bytes));
}

/* Frees the value. */
static void append_large(struct buffer *out, mp_int *value, size_t scale) {
  size_t size = mp_sbin_size(value);
  uint8_t *const number = buffer_reserve(out, SMALL_SIZE + size);
  store_small(number, scale, mp_get_i64(value));
  if (mp_count_bits(value) < 64)
    size = SMALL_SIZE - SCALE_SIZE;
  else
    must(mp_to_sbin(value, number + SCALE_SIZE, size, NULL));
  out->size += SCALE_SIZE + size;
  mp_clear(value);
}

static void push_large_digits(mp_int *value, struct span digits) {
  for (size_t at = 0; at < digits.size; at++) {
    if (!byte_is_digit(digits.bytes[at])) continue;
    shift_left(value, 1);
    must(mp_add_d(value, (mp_digit)(digits.bytes[at] - '0'), value));
  }
}

void decimal_append_scaled(struct buffer *out, wide_integer digits, size_t scale) {
  if (LIKELY(digits == (int64_t)digits)) {
    store_small(buffer_reserve(out, SMALL_SIZE), scale, (int64_t)digits);
    out->size += SMALL_SIZE;
    return;
  }
  mp_int value;
  mp_int low;
  must(mp_init_i64(&value, (int64_t)(digits >> 32 >> 32)));
  must(mp_init_u64(&low, (uint64_t)digits));
  must(mp_mul_2d(&value, 64, &value));
  must(mp_add(&value, &low, &value));
  mp_clear(&low);
  append_large(out, &value, scale);
}

void decimal_append(struct buffer *out, const struct cell_number *number) {
  const int64_t decimals = (int64_t)number->fraction.size - number->exponent;
  const size_t scale = decimals > 0 ? (size_t)decimals : 0;
  const size_t zeros = decimals < 0 ? (size_t)-decimals : 0;
  if (number->integer.size + number->fraction.size + zeros <= SMALL_DIGITS) {
    const int64_t value =
        (int64_t)(digits_push(digits_push(0, number->integer), number->fraction) * digits_power_of_ten(zeros));
    decimal_append_scaled(out, number->negative ? -value : value, scale);
    return;
  }
  mp_int value;
  must(mp_init(&value));
  push_large_digits(&value, number->integer);
  push_large_digits(&value, number->fraction);
  shift_left(&value, zeros);
  if (number->negative) must(mp_neg(&value, &value));
  append_large(out, &value, scale);
}

static bool load_small(struct span number, size_t scale, int64_t *value) {
  const size_t zeros = scale - bytes_load32(number.bytes);
  return number.size == SMALL_SIZE && zeros <= SMALL_DIGITS &&
         !__builtin_mul_overflow(small_value(number.bytes), (int64_t)digits_power_of_ten(zeros), value);
}

size_t decimal_add(struct buffer *row, size_t at, size_t size, struct span term) {
  const struct span sum = {row->bytes + at, size};
  const size_t scale = size_max(bytes_load32(sum.bytes), bytes_load32(term.bytes));
  int64_t a;
  int64_t b;
  if (load_small(sum, scale, &a) && load_small(term, scale, &b) && !__builtin_add_overflow(a, b, &a)) {
    store_small(row->bytes + at, scale, a);
    return size;
  }
  mp_int total;
  mp_int addend;
  load_large(&total, sum, scale);
  load_large(&addend, term, scale);
  must(mp_add(&total, &addend, &total));
  mp_clear(&addend);
  struct buffer result = {0};
  append_large(&result, &total, scale);
  const size_t new_size = result.size;
  buffer_splice(row, at, size, buffer_span(&result));
  buffer_release(&result);
  return new_size;
}

/* Appends the digits of the value's magnitude, and returns how many they are. */
static size_t append_digits(struct buffer *out, const mp_int *value) {
  const size_t room = (size_t)mp_count_bits(value) / 3 + 4;
  char *const text = (char *)buffer_reserve(out, room);
  must(mp_to_radix(value, text, room, NULL, 10));
  const size_t sign = text[0] == '-';
  const size_t count = strlen(text) - sign;
  memmove(text, text + sign, count);
  out->size += count;
  return count;
}

/* Turns the last `count` bytes, which are digits, into a number with this many decimals. */
static void punctuate(struct buffer *out, size_t count, size_t scale, bool negative, uint8_t decimal_mark) {
  const size_t zeros = size_excess(scale + 1, count);
  uint8_t *const start = buffer_reserve(out, zeros + 2) - count;
  memmove(start + negative + zeros, start, count);
  memset(start + negative, '0', zeros);
  if (negative) *start = '-';
  out->size += negative + zeros;
  if (scale > 0) buffer_splice(out, out->size - scale, 0, (struct span){&decimal_mark, 1});
}

static uint64_t magnitude_of_small(int64_t value) { return value < 0 ? -(uint64_t)value : (uint64_t)value; }

void decimal_print(struct buffer *out, struct span number, uint8_t decimal_mark) {
  const size_t scale = bytes_load32(number.bytes);
  if (number.size == SMALL_SIZE) {
    const int64_t value = small_value(number.bytes);
    const size_t count = buffer_append_number(out, magnitude_of_small(value));
    punctuate(out, count, scale, value < 0, decimal_mark);
    return;
  }
  mp_int value;
  load_large(&value, number, scale);
  const size_t count = append_digits(out, &value);
  punctuate(out, count, scale, mp_isneg(&value), decimal_mark);
  mp_clear(&value);
}

/* Like `punctuate`, but without the zeros at the end of the decimals; and with an exponent in place of very many zeros.
 */
static void punctuate_briefly(struct buffer *out, size_t count, size_t scale, bool negative, uint8_t decimal_mark) {
  enum { MOST_ZEROS = 37 };
  if (count == 1 && out->bytes[out->size - 1] == '0') scale = 0;
  for (; scale > 0 && out->bytes[out->size - 1] == '0'; scale--, count--) out->size--;
  size_t last_zeros = 0;
  while (last_zeros + 1 < count && out->bytes[out->size - 1 - last_zeros] == '0') last_zeros++;
  if (last_zeros <= MOST_ZEROS && scale <= count + MOST_ZEROS) {
    punctuate(out, count, scale, negative, decimal_mark);
    return;
  }
  out->size -= last_zeros;
  punctuate(out, count - last_zeros, count - last_zeros - 1, negative, decimal_mark);
  buffer_print(out, "e%+" PRId64, (int64_t)count - 1 - (int64_t)scale);
}

void decimal_print_between(struct buffer *out, struct span low, struct span high, struct short_decimal share,
                           uint8_t decimal_mark) {
  const size_t scale = size_max(bytes_load32(low.bytes), bytes_load32(high.bytes));
  int64_t from;
  int64_t to;
  if (load_small(low, scale, &from) && load_small(high, scale, &to) && !__builtin_sub_overflow(to, from, &to) &&
      !__builtin_mul_overflow(to, share.digits, &to) && load_small(low, scale + share.places, &from) &&
      !__builtin_add_overflow(from, to, &to)) {
    punctuate_briefly(out, buffer_append_number(out, magnitude_of_small(to)), scale + share.places, to < 0,
                      decimal_mark);
    return;
  }
  mp_int start;
  mp_int step;
  mp_int factor;
  load_large(&start, low, scale);
  load_large(&step, high, scale);
  must(mp_init_i64(&factor, share.digits));
  must(mp_sub(&step, &start, &step));
  must(mp_mul(&step, &factor, &step));
  shift_left(&start, share.places);
  must(mp_add(&start, &step, &start));
  const size_t count = append_digits(out, &start);
  punctuate_briefly(out, count, scale + share.places, mp_isneg(&start), decimal_mark);
  mp_clear_multi(&start, &step, &factor, NULL);
}

/* A count has at most 20 digits, so with this many more decimals than the sum, a mean has a digit to round by. */
enum { EXTRA_DECIMALS = 20 + MEAN_DIGITS + 1 };

/* A mean keeps the decimals of its sum, but not so many that a single tiny term would make it unreadable. */
static size_t digits_to_drop(size_t digits, size_t scale) {
  enum { MOST_MEAN_DIGITS = 38 };
  return size_max(size_min(size_excess(digits, MEAN_DIGITS), EXTRA_DECIMALS),
                  size_min(size_excess(digits, MOST_MEAN_DIGITS), scale));
}

/* These two append the digits of the magnitude of sum / count, cut off at EXTRA_DECIMALS more decimals than the sum
 * has. They return whether it is negative. */
static bool append_small_quotient(struct buffer *out, int64_t sum, uint32_t count) {
  const size_t start = out->size;
  (void)buffer_append_number(out, magnitude_of_small(sum) / count);
  uint64_t rest = magnitude_of_small(sum) % count;
  for (size_t left = EXTRA_DECIMALS, step; left > 0; left -= step, rest %= count) {
    step = size_min(left, DIGITS_PER_STEP);
    rest *= digits_power_of_ten(step);
    buffer_end_at(out, number_write(buffer_reserve(out, step), rest / count, step));
  }
  size_t zeros = 0;
  while (start + zeros + 1 < out->size && out->bytes[start + zeros] == '0') zeros++;
  buffer_splice(out, start, zeros, span_of_string(""));
  return sum < 0;
}

static bool append_large_quotient(struct buffer *out, struct span sum, uint64_t count) {
  mp_int value;
  mp_int divisor;
  load_large(&value, sum, bytes_load32(sum.bytes) + EXTRA_DECIMALS);
  must(mp_init_u64(&divisor, count));
  must(mp_div(&value, &divisor, &value, NULL));
  (void)append_digits(out, &value);
  const bool negative = mp_isneg(&value);
  mp_clear_multi(&value, &divisor, NULL);
  return negative;
}

/* Rounds the last digits off. Those from `start` on begin with a zero, which takes a carry or is removed. */
static void round_off(struct buffer *out, size_t start, size_t dropped) {
  out->size -= dropped;
  if (dropped > 0 && out->bytes[out->size] >= '5')
    for (size_t at = out->size - 1; ++out->bytes[at] > '9'; at--) out->bytes[at] = '0';
  if (out->bytes[start] == '0') buffer_splice(out, start, 1, span_of_string(""));
}

void decimal_print_mean(struct buffer *out, struct span sum, uint64_t count, uint8_t decimal_mark) {
  const size_t scale = bytes_load32(sum.bytes) + EXTRA_DECIMALS;
  const size_t start = out->size;
  buffer_append_byte(out, '0');
  const bool negative = sum.size == SMALL_SIZE && count <= UINT32_MAX
                            ? append_small_quotient(out, small_value(sum.bytes), (uint32_t)count)
                            : append_large_quotient(out, sum, count);
  const size_t dropped = digits_to_drop(out->size - start - 1, scale);
  round_off(out, start, dropped);
  punctuate_briefly(out, out->size - start, scale - dropped, negative, decimal_mark);
}

void decimal_append_square(struct buffer *out, size_t start) {
  const struct span number = span_after(buffer_span(out), start);
  const size_t scale = bytes_load32(number.bytes);
  int64_t small;
  if (load_small(number, scale, &small) && !__builtin_mul_overflow(small, small, &small)) {
    decimal_append_scaled(out, small, 2 * scale);
    return;
  }
  mp_int value;
  load_large(&value, number, scale);
  must(mp_sqr(&value, &value));
  append_large(out, &value, 2 * scale);
}

void decimal_append_limbs(struct buffer *out, const uint32_t *limbs, size_t count, size_t scale) {
  mp_int value;
  must(mp_init(&value));
  must(mp_unpack(&value, count, MP_LSB_FIRST, sizeof *limbs, MP_NATIVE_ENDIAN, 0, limbs));
  append_large(out, &value, scale);
}

/* It is the root of (n * squares - sum * sum) / (n * (n - 1)). The digits do not depend on the scales of the two sums.
 */
void decimal_print_deviation(struct buffer *out, struct span sum, struct span squares, uint64_t count,
                             uint8_t decimal_mark) {
  const size_t own_scale = size_max(bytes_load32(sum.bytes), (bytes_load32(squares.bytes) + (size_t)1) / 2);
  const size_t scale = own_scale + EXTRA_DECIMALS;
  mp_int total;
  mp_int value;
  mp_int factor;
  load_large(&total, sum, scale);
  load_large(&value, squares, 2 * scale);
  must(mp_init_u64(&factor, count));
  must(mp_sqr(&total, &total));
  must(mp_mul(&value, &factor, &value));
  must(mp_sub(&value, &total, &value));
  must(mp_div(&value, &factor, &value, NULL));
  mp_set_u64(&factor, count - 1);
  must(mp_div(&value, &factor, &value, NULL));
  must(mp_sqrt(&value, &value));
  const size_t start = out->size;
  buffer_append_byte(out, '0');
  const size_t dropped = size_min(size_excess(append_digits(out, &value), MEAN_DIGITS), scale);
  round_off(out, start, dropped);
  punctuate_briefly(out, out->size - start, scale - dropped, false, decimal_mark);
  mp_clear_multi(&total, &value, &factor, NULL);
}
