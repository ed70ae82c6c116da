/* Every vector routine against its portable twin, and those against plain loops. */
#include "../core/check.h"
#include "format/csv_quotes.h"
#include "format/field_columns.h"
#include "format/scanner.h"
#include "key/type/number.h"
#include "key/type/number_keys.h"

#include <inttypes.h>
#include <stdio.h>

enum { LONGEST_TEXT = 400 };

static const struct span csv_bytes = {(const uint8_t *)"aaaa,,\"\"\n\0\xe9", 11};

/* The terminators outside quotes, one byte at a time. Returns how many, and whether the end is inside quotes. */
static size_t find_slowly(struct span text, bool csv, uint32_t *positions, bool *inside) {
  enum { CELL_START, PLAIN, QUOTED, AFTER_QUOTE } state = CELL_START;
  size_t count = 0;
  for (size_t at = 0; at < text.size; at++) {
    const uint8_t byte = text.bytes[at];
    if (state == QUOTED)
      state = byte == '"' ? AFTER_QUOTE : QUOTED;
    else if (csv && byte == '"' && state != PLAIN)
      state = QUOTED;
    else
      state = byte == ',' || byte == '\n' ? CELL_START : PLAIN;
    if (byte == '\n' && state != QUOTED) positions[count++] = (uint32_t)at;
  }
  *inside = state == QUOTED;
  return count;
}

static void check_finding(const struct vector_routines *version, struct span text) {
  uint32_t expected[LONGEST_TEXT];
  uint32_t found[LONGEST_TEXT + VECTOR_FIND_SPARE];
  bool inside;
  size_t count = find_slowly(text, false, expected, &inside);
  CHECK(version->count(text, '\n') == count);
  CHECK(version->find(text, 0, '\n', found, LONGEST_TEXT) == count &&
        memcmp(found, expected, count * sizeof *found) == 0);
  count = find_slowly(text, true, expected, &inside);
  CHECK(version->find_unquoted(text, 0, (struct csv_bytes){'\n', ',', '"', 0}, found, LONGEST_TEXT) == count &&
        memcmp(found, expected, count * sizeof *found) == 0);
}

/* No version may call a text plain that has a wide or a sloppy record. Returns whether it was called plain. */
static bool check_plainness(const struct vector_routines *version, struct span text) {
  const struct csv_syntax syntax = {{.quote = '"'}, ',', '\n'};
  const struct csv_bytes bytes = {'\n', ',', '"', 0};
  uint32_t ends[LONGEST_TEXT];
  bool inside;
  const size_t count = find_slowly(text, true, ends, &inside);
  text.size = count ? ends[count - 1] + 1 : 0;
  const size_t most_separators = check_below(6);
  const enum csv_verdict verdict = version->judge_csv(text, bytes, most_separators);
  CHECK(verdict == vector_version(0)->judge_csv(text, bytes, most_separators));
  const bool is_plain = verdict != CSV_DOUBTFUL;
  CHECK(!is_plain || (verdict == CSV_PLAIN_LINES) == (version->count(text, '\n') == count));
  while (is_plain && text.size > 0) {
    const struct csv_record record = csv_read_record(syntax, text);
    CHECK(record.cells <= most_separators + 1 && record.sloppy_cells == 0 && !record.broken_quote);
    text = span_after(text, record.size + 1);
  }
  return is_plain && count > 0;
}

static void check_translating(const struct vector_routines *version, struct buffer *text) {
  uint8_t table[128];
  uint8_t out[LONGEST_TEXT + BYTES_PADDING];
  for (size_t i = 0; i < sizeof table; i++) table[i] = (uint8_t)(check_below(3) ? check_random() : 0);
  check_fill(text, check_below(LONGEST_TEXT), span_of_string("a"));
  for (size_t at = 0; at < text->size; at++) text->bytes[at] = (uint8_t)(1 + check_below(sizeof table - 1));
  const size_t stop = check_below(text->size + 20);
  if (stop < text->size) text->bytes[stop] = check_below(2) ? 0 : 0x80;
  const struct translation done = version->translate(buffer_span(text), table, out);
  size_t written = 0;
  for (size_t at = 0; at < size_min(stop, text->size); at++)
    if (table[text->bytes[at]]) CHECK(out[written++] == table[text->bytes[at]]);
  CHECK(done.read == size_min(stop, text->size) && done.written == written);
}

static void check_ranking(const struct vector_routines *version) {
  uint64_t words[VECTOR_RANK_MAX];
  uint8_t ranks[VECTOR_RANK_MAX];
  const size_t count = 1 + check_below(VECTOR_RANK_MAX);
  for (size_t i = 0; i < VECTOR_RANK_MAX; i++) words[i] = check_random() & UINT64_C(0xc000000180000001);
  version->rank(words, count, ranks);
  for (size_t i = 0; i < count; i++) {
    size_t less = 0;
    for (size_t j = 0; j < count; j++) less += words[j] < words[i];
    CHECK(ranks[i] == less);
  }
}

void test_vector_versions_agree(void) {
  struct buffer text = {0};
  for (size_t number = 0; vector_version(number); number++) {
    size_t plain_texts = 0;
    for (size_t round = 0; round < 3000; round++) {
      check_fill(&text, check_below(LONGEST_TEXT / 2), span_of_string(round % 2 ? "aaaaaaaa,,\n\n\"" : ",,\n\n\n\"a"));
      plain_texts += check_plainness(vector_version(number), buffer_span(&text));
      check_fill(&text, check_below(LONGEST_TEXT), csv_bytes);
      check_finding(vector_version(number), buffer_span(&text));
      check_translating(vector_version(number), &text);
      check_fill(&text, check_below(LONGEST_TEXT), span_first(span_of_string("\n\naaaa"), 1 + check_below(6)));
      check_finding(vector_version(number), buffer_span(&text));
      check_ranking(vector_version(number));
    }
    CHECK(plain_texts > 100);
  }
  buffer_release(&text);
}

void test_inline_vector_code_agrees(void) {
  struct buffer a = {0};
  struct buffer b = {0};
  for (size_t round = 0; round < 20000; round++) {
    check_fill(&a, 100, csv_bytes);
    check_fill(&b, 100, csv_bytes);
    const size_t place = check_below(100);
    const size_t limit = check_below(100);
    const size_t from = check_below(place + 1);
    memcpy(b.bytes, a.bytes, place);
    b.bytes[place] = a.bytes[place] ^ (uint8_t)(1 << check_below(8));
    CHECK(bytes_mismatch(a.bytes, b.bytes, from, limit) == size_min(place, limit));
    CHECK(bytes_mismatch_portable(a.bytes, b.bytes, from, limit) == size_min(place, limit));
    CHECK(bytes_mismatch_of_neighbours(a.bytes, b.bytes, limit) == size_min(place, limit));
    const bytes_vector least = bytes_least(bytes_load_vector(a.bytes), bytes_load_vector(b.bytes));
    const bytes_vector most = bytes_most(bytes_load_vector(a.bytes), bytes_load_vector(b.bytes));
    for (size_t at = 0; at < sizeof least; at++)
      CHECK(least[at] == size_min(a.bytes[at], b.bytes[at]) && most[at] == size_max(a.bytes[at], b.bytes[at]));
    uint32_t differences = 0;
    for (size_t at = 0; at < BYTES_WINDOW; at++) differences |= (uint32_t)(a.bytes[at] != b.bytes[at]) << at;
    CHECK(bytes_differences(a.bytes, b.bytes) == differences);
    uint32_t matches = 0;
    for (size_t at = 0; at < BYTES_WINDOW; at++) matches |= (uint32_t)(a.bytes[at] == b.bytes[99]) << at;
    CHECK(bytes_match(a.bytes, b.bytes[99]) == matches && bytes_match_portable(a.bytes, b.bytes[99]) == matches);
  }
  buffer_release(&a);
  buffer_release(&b);
}

void test_long_strings_are_copied_and_compared(void) {
  struct buffer a = {0};
  struct buffer b = {0};
  for (size_t round = 0; round < 5000; round++) {
    check_fill(&a, LONGEST_TEXT, csv_bytes);
    check_fill(&b, LONGEST_TEXT, span_of_string("x"));
    const size_t place = check_below(LONGEST_TEXT);
    const size_t limit = check_below(LONGEST_TEXT);
    bytes_copy(b.bytes, a.bytes, place);
    CHECK(memcmp(a.bytes, b.bytes, place) == 0);
    CHECK(place + BYTES_PADDING >= LONGEST_TEXT || b.bytes[place + BYTES_PADDING] == 'x');
    b.bytes[place] = a.bytes[place] ^ 0x80;
    CHECK(bytes_mismatch(a.bytes, b.bytes, check_below(place + 1), limit) == size_min(place, limit));
  }
  buffer_release(&a);
  buffer_release(&b);
}

static struct number_texts texts_within(const struct buffer *text) {
  struct number_texts texts;
  for (size_t i = 0; i < NUMBER_KEYS_MOST; i++) {
    texts.ends[i] = text->bytes + DIGITS_AT_ONCE + check_below(text->size - DIGITS_AT_ONCE);
    texts.sizes[i] = (uint8_t)check_below(DIGITS_AT_ONCE + 1);
  }
  return texts;
}

/* Returns how many of the texts are negative integers. */
static size_t check_integer_keys(integer_keys_routine *routine, const struct number_texts *texts, size_t count,
                                 uint64_t inversion) {
  uint64_t words[NUMBER_KEYS_MOST];
  const uint64_t others = routine(texts, count, inversion, words);
  CHECK(others >> count == 0);
  size_t negatives = 0;
  for (size_t i = 0; i < count; i++) {
    struct span digits = {texts->ends[i] - texts->sizes[i], texts->sizes[i]};
    digits = span_after(digits, digits.size > 0 && (digits.bytes[0] == ' ' || digits.bytes[0] == '\t'));
    const bool is_negative = digits.size > 0 && digits.bytes[0] == '-';
    digits = span_after(digits, is_negative);
    uint64_t value = 0;
    const bool all_digits = digits_leading(digits).size == digits.size;
    const bool is_integer = all_digits && digits.size > 0 && digits.size <= NUMBER_SHORT_DIGITS;
    CHECK((others >> i & 1) == !is_integer &&
          digits_read_backward_portable(texts->ends[i], digits.size, &value) == all_digits);
    if (!is_integer) continue;
    negatives += is_negative;
    uint8_t key[2 * BYTES_PADDING] = {0};
    const size_t size = (size_t)(encode_number_parts(key, is_negative, digits, span_first(digits, 0)) - key);
    CHECK((words[i] & 0xff) == size &&
          ((words[i] ^ inversion) & ~(UINT64_MAX >> 8 * size)) == bytes_load_leading(key, size));
    CHECK(number_short_word(2 * value, 0) % 256 == size);
  }
  return negatives;
}

void test_integer_keys_agree(void) {
  const char *const alphabets[] = {"0000000001234567899999999990123456789012345678901234567890123456789/:\xb1 -",
                                   "0019 \t--"};
  struct buffer text = {0};
  size_t negatives = 0;
  for (size_t round = 0; round < 8000; round++) {
    check_fill(&text, 200, span_of_string(alphabets[round / 2 % 2]));
    const struct number_texts texts = texts_within(&text);
    const size_t count = 1 + check_below(NUMBER_KEYS_MOST);
    for (size_t number = 0; vector_version(number); number++)
      negatives +=
          check_integer_keys(integer_keys_version(vector_version(number)), &texts, count, -(uint64_t)(round % 2));
  }
  CHECK(negatives > 1000);
  buffer_release(&text);
}

/* Returns how many of the texts have a key, with a decimal mark. */
static size_t check_decimal_keys(decimal_keys_routine *routine, const struct number_texts *texts, size_t count,
                                 uint8_t mark, uint64_t inversion) {
  uint64_t words[NUMBER_KEYS_MOST];
  const uint64_t others = routine(texts, count, mark, inversion, words);
  CHECK(others >> count == 0);
  size_t decimals = 0;
  for (size_t i = 0; i < count; i++) {
    struct span text = {texts->ends[i] - texts->sizes[i], texts->sizes[i]};
    text = span_after(text, text.size > 0 && byte_is_blank(text.bytes[0]));
    const uint64_t word = number_decimal_word(text, mark, inversion);
    CHECK((others >> i & 1 ? 0 : words[i]) == word);
    decimals += word != 0 && span_find(text, mark) < text.size;
  }
  return decimals;
}

void test_decimal_keys_agree(void) {
  const char *const alphabets[] = {
      "0000000001234567899999999990123456789012345678901234567890123456789/:\xb1 -....,,,,", "000000000000001 \t--..,,",
      "00009.,"};
  struct buffer text = {0};
  size_t decimals = 0;
  for (size_t round = 0; round < 12000; round++) {
    check_fill(&text, 200, span_of_string(alphabets[round % COUNT_OF(alphabets)]));
    const struct number_texts texts = texts_within(&text);
    const size_t count = 1 + check_below(NUMBER_KEYS_MOST);
    for (size_t number = 0; vector_version(number); number++)
      decimals += check_decimal_keys(decimal_keys_version(vector_version(number)), &texts, count,
                                     round / 2 % 2 ? '.' : ',', -(uint64_t)(round % 2));
  }
  CHECK(decimals > 5000);
  buffer_release(&text);
}

enum { MOST_WANTED_FIELDS = 12 };

static void check_field_columns(field_columns_routine *routine, const struct dialect *dialect,
                                const struct span *records, size_t count, size_t wanted) {
  field_column columns[MOST_WANTED_FIELDS + 1];
  const uint32_t quoted = routine(dialect, records, count, wanted, columns);
  CHECK((quoted & ~field_columns_first(count)) == 0);
  for (size_t i = 0; i < count; i++) {
    const struct span record = record_content(dialect, records[i]);
    size_t field = 0;
    bool has_quote = false;
    for (size_t at = 0; at < record.size && field < wanted; at++) {
      const bool ends = dialect->separator == SEPARATOR_BLANKS
                            ? at > 0 && byte_is_blank(record.bytes[at]) && !byte_is_blank(record.bytes[at - 1])
                            : record.bytes[at] == dialect->separator;
      has_quote |= dialect->quoting.quote && record.bytes[at] == '"';
      if (ends) CHECK(columns[field++][i] == at);
    }
    for (; field <= wanted; field++) CHECK(columns[field][i] == record.size);
    CHECK((quoted >> i & 1) == has_quote);
  }
}

void test_field_columns_agree(void) {
  static const struct dialect formats[] = {
      {.separator = SEPARATOR_BLANKS},
      {.separator = 0xa0},
      {.separator = 0},
      {.separator = ',', .format = &csv_format, .quoting.quote = '"', .trims_cr = true}};
  static const uint8_t alphabet[] = " \t\n,,,\xa0\xa0\x89\0\0\r\"0123456789:*)abcdefghijklmnopqrstuvwxyz";
  struct buffer text = {0};
  for (size_t round = 0; round < 4000; round++) {
    check_fill(&text, 300, (struct span){alphabet, 16 + check_below(sizeof alphabet - 16)});
    struct span records[FIELD_COLUMN_LENGTH];
    const size_t count = 1 + check_below(FIELD_COLUMN_LENGTH);
    for (size_t i = 0; i < count; i++) records[i] = (struct span){text.bytes + check_below(200), check_below(70)};
    const size_t wanted = check_below(MOST_WANTED_FIELDS + 1);
    for (size_t number = 0; vector_version(number); number++)
      check_field_columns(field_columns_version(vector_version(number)), &formats[round % COUNT_OF(formats)], records,
                          count, wanted);
  }
  buffer_release(&text);
}

void test_words_of_hundredths_agree(void) {
  for (size_t round = 0; round < 100000; round++) {
    char text[2 * BYTES_PADDING] = {0};
    const size_t digits = 1 + check_below(NUMBER_HUNDREDTHS_DIGITS + 2);
    uint64_t hundredths = 0;
    for (size_t i = 0; i < digits; i++)
      hundredths = 10 * hundredths + (check_below(2) ? check_below(10) : round % 2 * 9);
    const bool is_negative = hundredths > 0 && check_below(2);
    const int size = snprintf(text, sizeof text, "%s%" PRIu64 ".%02" PRIu64, is_negative ? "-" : "", hundredths / 100,
                              hundredths % 100);
    uint8_t key[2 * BYTES_PADDING] = {0};
    const size_t key_size = (size_t)(encode_decimal_text(key, (struct span){(uint8_t *)text, (size_t)size}, '.') - key);
    const uint64_t word = number_word_of_hundredths(hundredths, -(uint64_t)is_negative);
    CHECK(key_size == (word & 0xff) && (word ^ bytes_load_big(key)) >> (64 - 8 * key_size) == 0);
  }
}

void test_decimal_words_agree(void) {
  struct buffer text = {0};
  size_t taken = 0;
  for (size_t round = 0; round < 100000; round++) {
    check_fill(&text, check_below(19), span_of_string("0000000000000012345678999999..-,"));
    const uint64_t inversion = -(uint64_t)(round % 2);
    const uint64_t word = number_decimal_word(buffer_span(&text), '.', inversion);
    uint8_t key[2 * BYTES_PADDING] = {0};
    const uint8_t *const end = encode_decimal_text(key, buffer_span(&text), '.');
    const size_t size = end ? (size_t)(end - key) : 0;
    taken += word != 0;
    if (word == 0)
      CHECK(!end || size > 7 || text.size > 10);
    else
      CHECK(end && size == (word & 0xff) && (word ^ inversion ^ bytes_load_big(key)) >> (64 - 8 * size) == 0);
  }
  CHECK(taken > 20000);
  buffer_release(&text);
}

/* With the end of a buffer at every byte. */
void test_csv_boundaries_are_found_from_either_end(void) {
  const struct dialect dialect = {
      .separator = ',', .terminator = '\n', .format = &csv_format, .quoting.quote = '"', .trims_cr = true};
  struct buffer text = {0};
  for (size_t round = 0; round < 500; round++) {
    check_fill(&text, 150, csv_bytes);
    for (size_t size = 0; size <= text.size; size++) {
      const struct span start = span_first(buffer_span(&text), size);
      uint32_t ends[LONGEST_TEXT];
      bool inside;
      const size_t count = find_slowly(start, true, ends, &inside);
      CHECK(scanner_whole_size(&dialect, start, 0) == (count ? ends[count - 1] + 1 : 0));
      CHECK((csv_open_quote(&dialect, start) != NULL) == inside);
      struct quote_search search = {0};
      const size_t cut = check_below(size + 1);
      quote_search_feed(&search, csv_syntax_of(&dialect), span_after(start, cut));
      quote_search_feed(&search, csv_syntax_of(&dialect), span_first(start, cut));
      CHECK(quote_search_inside(&search) == inside);
    }
  }
  buffer_release(&text);
}

/* The reader of single records is the oracle for the vector routines and the backward search. */
void test_escapes_are_read_alike_in_every_way(void) {
  struct buffer text = {0};
  for (size_t round = 0; round < 2000; round++) {
    const struct dialect dialect = {.separator = ',',
                                    .terminator = '\n',
                                    .format = &csv_format,
                                    .quoting = {.quote = round % 4 ? '"' : 0, .escape = '\\'}};
    const struct csv_syntax syntax = csv_syntax_of(&dialect);
    check_fill(&text, check_below(300), span_of_string("aaaa,,\"\"\n\\\\"));
    const struct span all = buffer_span(&text);
    uint32_t ends[LONGEST_TEXT];
    size_t count = 0;
    size_t widest = 0;
    size_t whole = 0;
    struct csv_record record;
    while (whole + (record = csv_read_record(syntax, span_after(all, whole))).size < all.size) {
      whole += record.size + 1;
      ends[count++] = (uint32_t)whole - 1;
      widest = size_max(widest, record.cells);
    }
    CHECK(scanner_whole_size(&dialect, all, 0) == whole);
    CHECK(csv_open_quote(&dialect, all) == record.open_quote);
    for (size_t number = 0; vector_version(number); number++) {
      const struct vector_routines *const version = vector_version(number);
      uint32_t found[LONGEST_TEXT + VECTOR_FIND_SPARE];
      CHECK(version->find_unquoted(all, 0, csv_bytes_of(syntax), found, LONGEST_TEXT) == count &&
            memcmp(found, ends, count * sizeof *ends) == 0);
      const enum csv_verdict verdict = version->judge_csv(span_first(all, whole), csv_bytes_of(syntax), SIZE_MAX);
      CHECK(verdict != CSV_PLAIN_LINES || version->count(span_first(all, whole), '\n') == count);
      CHECK(widest < 2 || version->judge_csv(span_first(all, whole), csv_bytes_of(syntax), widest - 2) == CSV_DOUBTFUL);
    }
  }
  buffer_release(&text);
}
