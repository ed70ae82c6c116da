/* Word rows: a codec gives back the very line that it took, and its words are in the order of strtold. */
#include "../core/check.h"
#include "key/type/word_codec.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct reading {
  bool is_taken;
  uint64_t key; /* the word without its style */
  long double value;
};

/* Digits stand around the line, where a codec must not take them for a part of it. */
static struct reading read_and_write(const struct word_codec *codec, struct span line) {
  const struct word_format format = {codec, 0, '.', '\n'};
  struct buffer text = {0};
  check_fill(&text, WORD_LINE_LOOKBACK, span_of_string("123e-"));
  buffer_append(&text, line);
  const uint32_t end = (uint32_t)text.size;
  buffer_append(&text, span_of_string("\n1234"));
  uint64_t word = 0;
  struct reading reading = {codec->read(&format, (struct word_lines){text.bytes, WORD_LINE_LOOKBACK, &end, 1}, &word),
                            word >> codec->style_bits, 0};
  if (reading.is_taken) {
    uint8_t written[WORD_LONGEST_LINE + BYTES_PADDING];
    CHECK(line.size < WORD_LONGEST_LINE);
    CHECK(span_equal(span_between(written, codec->write(&format, &word, 1, written)),
                     (struct span){text.bytes + WORD_LINE_LOOKBACK, line.size + 1}));
    char *stop;
    reading.value = strtold(buffer_string(&text) + WORD_LINE_LOOKBACK, &stop);
    CHECK(*stop == '\n');
  }
  buffer_release(&text);
  return reading;
}

static void check_order(struct reading *before, struct reading now) {
  if (!now.is_taken) return;
  CHECK(!before->is_taken || ((before->key < now.key) == (before->value < now.value) &&
                              (before->key > now.key) == (before->value > now.value)));
  *before = now;
}

void test_words_take_what_printf_writes(void) {
  struct buffer line = {0};
  struct reading before[3] = {{0}};
  for (size_t i = 0; i < 20000; i++) {
    const int64_t sign = check_below(2) ? -1 : 1;
    const int64_t integer = sign * (int64_t)(check_random() >> 1 >> check_below(64));
    const int digits = 1 + (int)check_below(15);
    const double number = (double)sign * (double)(check_random() >> check_below(64));
    const struct word_codec *const codecs[] = {&integer_words, &decimal_words, &scientific_words};
    line.size = 0;
    if (i % 3 == 0) buffer_print(&line, "%" PRId64, integer);
    if (i % 3 == 1) buffer_print(&line, "%.*f", digits - 1, fmod(number / 4096, pow(10, 15 - digits)));
    if (i % 6 == 2) buffer_print(&line, "%.*g", digits, number * pow(10, (double)check_below(100) - 60));
    if (i % 6 == 5) buffer_print(&line, "%.*e", digits - 1, number * pow(10, (double)check_below(100) - 60));
    const struct reading reading = read_and_write(codecs[i % 3], buffer_span(&line));
    CHECK(reading.is_taken);
    check_order(&before[i % 3], reading);
  }
  buffer_release(&line);
}

void test_words_lose_nothing_of_any_line(void) {
  static const char *const parts[] = {"-",
                                      "0",
                                      "0",
                                      "00",
                                      "1",
                                      "9",
                                      ".",
                                      ".",
                                      "+",
                                      " ",
                                      "e+00",
                                      "e-00",
                                      "e+63",
                                      "e-63",
                                      "e+64",
                                      "e-64",
                                      "e+1",
                                      "E+01",
                                      "e",
                                      "\r",
                                      "0000000",
                                      "9999999",
                                      "9223372036854775807",
                                      "9223372036854775808",
                                      ",",
                                      "/"};
  const struct word_codec *const codecs[] = {&integer_words, &decimal_words, &scientific_words};
  struct buffer line = {0};
  for (size_t codec = 0; codec < COUNT_OF(codecs); codec++) {
    struct reading before = {0};
    size_t taken = 0;
    for (size_t i = 0; i < 60000; i++) {
      buffer_assign(&line, span_of_string(""));
      for (size_t count = check_below(6); count > 0; count--)
        buffer_append(&line, span_of_string(parts[check_below(check_below(2) ? 8 : COUNT_OF(parts))]));
      const struct reading reading = read_and_write(codecs[codec], buffer_span(&line));
      CHECK(!reading.is_taken || codecs[codec] == &scientific_words || span_find(buffer_span(&line), 'e') == line.size);
      check_order(&before, reading);
      taken += reading.is_taken;
    }
    CHECK(taken > 1000);
  }
  buffer_release(&line);
}
