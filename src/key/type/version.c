/* A name is a sequence of parts without digits, each followed by a number (zero if it is missing), and then END.
 * A tilde sorts before the end of a part, letters after it, and all other bytes after those. */
#include "key/type/version.h"

#include "key/encoding.h"
#include "key/type/digits.h"
#include "key/type/key_type.h"

enum name_class { EMPTY, DOT, DOT_DOT, HIDDEN, ORDINARY };

/* A number's header is NUMBER plus its size in bytes, less one. */
enum {
  TILDE,
  END,
  NUMBER,
  LONG_NUMBER = NUMBER + 7,
  FIRST_LETTER,
  LETTERS = 26,
  FIRST_OTHER = FIRST_LETTER + 2 * LETTERS
};

/* Numbers of fewer digits take at most seven bytes. */
enum { FEWEST_LONG_DIGITS = DIGITS_AT_ONCE };

/* Other bytes keep their order, less the digits, the letters and the tilde below them. */
#define CODE(b)                                                                                                        \
  (uint8_t)((b) == '~'                 ? TILDE                                                                         \
            : (b) >= 'A' && (b) <= 'Z' ? FIRST_LETTER + (b) - 'A'                                                      \
            : (b) >= 'a' && (b) <= 'z' ? FIRST_LETTER + LETTERS + (b) - 'a'                                            \
            : (b) >= '0' && (b) <= '9'                                                                                 \
                ? NUMBER                                                                                               \
                : FIRST_OTHER + (b)-10 * ((b) > '9') - LETTERS * (((b) > 'Z') + ((b) > 'z')) - ((b) > '~'))
#define CODES_4(b) CODE(b), CODE((b) + 1), CODE((b) + 2), CODE((b) + 3)
#define CODES_16(b) CODES_4(b), CODES_4((b) + 4), CODES_4((b) + 8), CODES_4((b) + 12)
#define CODES_64(b) CODES_16(b), CODES_16((b) + 16), CODES_16((b) + 32), CODES_16((b) + 48)
static const uint8_t codes[256] = {CODES_64(0), CODES_64(64), CODES_64(128), CODES_64(192)};

/* The size of the name without its suffixes: each is a dot, a letter or tilde, and any letters, digits and tildes.
 * The first byte is never part of one. */
static size_t stem_size(struct span text) {
  size_t stem = text.size;
  for (size_t at = text.size - 1; at > 0; at--) {
    if (codes[text.bytes[at]] < FIRST_OTHER) continue;
    if (text.bytes[at] != '.' || at + 1 == stem || byte_is_digit(text.bytes[at + 1])) break;
    stem = at;
  }
  return stem;
}

static NEVER_INLINE uint8_t *encode_long_number(uint8_t *out, struct span *text) {
  const struct span digits = digits_leading(*text);
  *text = span_after(*text, digits.size);
  *out = LONG_NUMBER;
  out = encode_integer(out + 1, digits.size, 4);
  memcpy(out, digits.bytes, digits.size);
  return out + digits.size;
}

static ALWAYS_INLINE uint8_t *encode_short_value(uint8_t *out, uint64_t value) {
  if (LIKELY(value <= UINT8_MAX)) return encode_integer(out, (uint64_t)NUMBER << 8 | value, 2);
  const size_t size = encoding_integer_size(value);
  return encode_integer(out, (uint64_t)(NUMBER + size - 1) << 8 * size | value, size + 1);
}

static ALWAYS_INLINE uint8_t *encode_version_number(uint8_t *out, struct span *text) {
  uint64_t value;
  size_t count = digits_read(*text, &value);
  if (UNLIKELY(count >= FEWEST_LONG_DIGITS)) {
    while (text->size > 0 && text->bytes[0] == '0') *text = span_after(*text, 1);
    count = digits_read(*text, &value);
    if (count >= FEWEST_LONG_DIGITS) return encode_long_number(out, text);
  }
  *text = span_after(*text, count);
  return encode_short_value(out, value);
}

static uint8_t *encode_parts(uint8_t *out, struct span text) {
  do {
    for (; text.size > 0 && !byte_is_digit(text.bytes[0]); text = span_after(text, 1)) *out++ = codes[text.bytes[0]];
    out = encode_version_number(out, &text);
  } while (text.size > 0);
  *out = END;
  return out + 1;
}

/* A name is its stem, and then the rest. Equal stems differ at most in how their numbers are spelled. That matters only
 * for a last number of zero, which may be missing, so that the part before it runs on into the suffix: there the
 * rest resumes before the zeros. */
static NEVER_INLINE uint8_t *encode_long_name(uint8_t *out, struct span text) {
  const size_t stem = stem_size(text);
  size_t resume = stem;
  while (resume > 0 && text.bytes[resume - 1] == '0') resume--;
  if (resume > 0 && byte_is_digit(text.bytes[resume - 1])) resume = stem;
  return encode_parts(encode_parts(out, span_first(text, stem)), span_after(text, resume));
}

static ALWAYS_INLINE bytes_vector is_letter(bytes_vector bytes) { return bytes_within(bytes | 0x20, 'a', 'z'); }
static ALWAYS_INLINE bytes_vector is_letter_or_tilde(bytes_vector bytes) {
  return is_letter(bytes) | (bytes_vector)(bytes == '~');
}

/* `codes`, for bytes that are not digits. A comparison that holds gives all ones, which is minus one. */
static ALWAYS_INLINE bytes_vector codes_of(bytes_vector bytes) {
  const bytes_vector letters =
      bytes + (uint8_t)(FIRST_LETTER - 'A') - (bytes_above(bytes, 'Z') & ('a' - 'A' - LETTERS));
  const bytes_vector others = bytes + FIRST_OTHER - (bytes_above(bytes, '9') & 10) -
                              (bytes_above(bytes, 'Z') & LETTERS) - (bytes_above(bytes, 'z') & LETTERS) +
                              bytes_above(bytes, '~');
  return (letters & is_letter(bytes)) | (others & ~is_letter_or_tilde(bytes));
}

/* A name that is shorter than a window. Its parts are found all at once, so that reading one need not wait for the one
 * before. */
struct short_name {
  const uint8_t *text;
  uint32_t digits; /* a bit each */
  uint8_t codes[2 * BYTES_WINDOW];
};

/* encode_parts for the bytes from `at` to before `stop`. */
static ALWAYS_INLINE uint8_t *encode_short_parts(uint8_t *out, const struct short_name *name, size_t at, size_t stop) {
  const uint32_t stop_bit = UINT32_C(1) << stop;
  const uint32_t digits = name->digits & (stop_bit - (UINT32_C(1) << at));
  uint32_t starts = (digits & ~(digits << 1)) | stop_bit;
  uint32_t ends = (~digits & digits << 1) | stop_bit;
  do {
    const size_t start = (unsigned)__builtin_ctz(starts);
    const size_t end = (unsigned)__builtin_ctz(ends);
    memcpy(out, name->codes + at, BYTES_WINDOW);
    out += start - at;
    if (LIKELY(end - start <= 8))
      out = encode_short_value(out, digits_value(bytes_load_little(name->text + start), end - start));
    else
      out = encode_version_number(out, &(struct span){name->text + start, end - start});
    starts &= starts - 1;
    ends &= ends - 1;
    at = end;
  } while (at < stop);
  *out = END;
  return out + 1;
}

static ALWAYS_INLINE size_t bit_length(uint32_t bits) { return 31 ^ (unsigned)__builtin_clz(2 * bits + 1); }

/* encode_long_name, with masks for loops. */
static uint8_t *encode_short_name(uint8_t *out, struct span text) {
  const bytes_vector low = bytes_load_vector(text.bytes);
  const bytes_vector high = bytes_load_vector(text.bytes + sizeof low);
  struct short_name name = {.text = text.bytes, .digits = digits_match(text.bytes)};
  bytes_store_vector(name.codes, codes_of(low));
  bytes_store_vector(name.codes + sizeof low, codes_of(high));
  const uint32_t end_bit = UINT32_C(1) << text.size;
  const uint32_t letters = bytes_mask(is_letter_or_tilde(low), is_letter_or_tilde(high)) & (end_bit - 1);
  const uint32_t suffixes = bytes_match(text.bytes, '.') & letters >> 1 & ~UINT32_C(1);
  const size_t last_other_end = bit_length((end_bit - 1) & ~(letters | name.digits | suffixes));
  const size_t stem = (unsigned)__builtin_ctz((suffixes | end_bit) & UINT32_MAX << last_other_end);
  const size_t zeros_start = bit_length(~bytes_match(text.bytes, '0') & ((UINT32_C(1) << stem) - 1));
  const size_t resume = zeros_start + ((stem - zeros_start) & -(size_t)(2 * name.digits >> zeros_start & 1));
  return encode_short_parts(encode_short_parts(out, &name, 0, stem), &name, resume, text.size);
}

uint8_t *encode_version(uint8_t *out, struct span text) {
  *out = ORDINARY;
  if (UNLIKELY(text.size == 0 || text.bytes[0] == '.')) {
    const bool is_dots = text.size < 2 || (text.size == 2 && text.bytes[1] == '.');
    *out = is_dots ? (uint8_t)text.size : HIDDEN;
    if (is_dots) return out + 1;
  }
  return LIKELY(text.size < BYTES_WINDOW) ? encode_short_name(out + 1, text) : encode_long_name(out + 1, text);
}

static uint8_t *encode(uint8_t *out, struct span text, struct key_context *context) {
  (void)context;
  return encode_version(out, text);
}

const struct key_type version_type = {
    .letter = 'V', .sort_word = "version", .flag = 1 << 11, .traits = TRAIT_READS_TEXT, .encode = encode};
