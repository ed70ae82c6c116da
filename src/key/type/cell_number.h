/* Numbers as spreadsheets write them: "1,234.50", "1.234,50 €", "+1.5e3", "12 %", "(7)". */
#ifndef OVCSORT_KEY_TYPE_CELL_NUMBER_H
#define OVCSORT_KEY_TYPE_CELL_NUMBER_H

#include "key/spec/notation.h"
#include "key/type/cell_text.h"

/* The value is integer.fraction times ten to the exponent. */
struct cell_number {
  struct span integer; /* may hold separators, which are not digits */
  struct span fraction;
  int32_t exponent;
  bool negative;
  bool is_infinite;
  bool is_out_of_range; /* its exponent passes the limit below */
};

/* Takes no exponent beyond this, so that keys and sums stay of a size that can be written out. */
enum { CELL_NUMBER_EXPONENT_LIMIT = 9999 };

enum cell_result cell_number_read(struct span text, const struct notation *notation, struct cell_number *number);

/* For a field that is no cell: a sign, digits, a decimal mark and an exponent, and nothing else; or an infinity. */
enum cell_result cell_number_read_plain(struct span text, uint8_t decimal_mark, struct cell_number *number);

/* The one decimal mark with which the text is a number, or 0 if that does not tell. */
uint8_t cell_number_evidence(struct span text);

/* Appends the same kind of key as -n has. */
void cell_number_append_key(struct buffer *key, const struct cell_number *number, struct buffer *scratch);

#endif
