/* Word rows: lines that are one number each, held in 64 bits.
 *
 * A program that prints a column of numbers spells each in a regular way, so its value and a few bits of style give the
 * line back. A codec turns such a line into a word that rises with the value, and that word into the very same line.
 * The word is then key and record in one, and needs no row. Any other line is refused.
 *
 *     | value | style |
 *
 * A key type lists the codecs whose order is its own (key_type.h). */
#ifndef OVCSORT_KEY_TYPE_WORD_CODEC_H
#define OVCSORT_KEY_TYPE_WORD_CODEC_H

#include "base/bytes.h"

enum {
  WORD_LONGEST_LINE = 24,  /* with its terminator */
  WORD_LINE_LOOKBACK = 16, /* bytes before a line that a codec may read */
  WORD_MOST_STYLE_BITS = 6
};

/* Consecutive lines of a text with padding. */
struct word_lines {
  const uint8_t *text;
  size_t start;         /* of the first */
  const uint32_t *ends; /* where their terminators are */
  size_t count;
};

struct word_format;

struct word_codec {
  unsigned style_bits;
  /* Makes a word of each line. Returns false if any is refused. */
  bool (*read)(const struct word_format *format, struct word_lines lines, uint64_t *words);
  /* Writes the lines, with their terminators and with padding, and returns their end. */
  uint8_t *(*write)(const struct word_format *format, const uint64_t *words, size_t count, uint8_t *out);
};

struct word_format {
  const struct word_codec *codec; /* NULL if there are no word rows */
  uint64_t inversion;             /* words are XORed with it: all ones for a descending order, else zero */
  uint8_t decimal_mark;
  uint8_t terminator;
};

/* Integers of 63 bits and a sign, as printf's %d writes them. */
extern const struct word_codec integer_words;

/* Numbers of up to 15 significant digits, as %f writes them; and those of %e and %g too, from 1e-63 to below 1e64. */
extern const struct word_codec decimal_words;
extern const struct word_codec scientific_words;

#endif
