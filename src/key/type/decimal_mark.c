#include "key/type/decimal_mark.h"

#include "key/type/cell_number.h"

enum { NO_POINT = 1, NO_COMMA = 2 };

bool decimal_mark_observe(struct notation_evidence *evidence, struct span cell) {
  const uint8_t mark = cell_number_evidence(cell);
  if (mark) evidence->ruled_out = mark == '.' ? NO_COMMA : NO_POINT;
  if (mark || (!memchr(cell.bytes, '.', cell.size) && !memchr(cell.bytes, ',', cell.size))) return mark != 0;
  struct cell_number number;
  if (cell_number_read(cell, &(struct notation){.decimal_mark = '.'}, &number) != CELL_VALUE) return false;
  evidence->has_ambiguous = true;
  evidence->has_ambiguous_point |= number.fraction.size > 0;
  return false;
}

bool decimal_mark_conclude(struct notation *notation, const struct notation_evidence *evidence,
                           const struct notation_hints *hints) {
  if (evidence->ruled_out) {
    *notation = (struct notation){.decimal_mark = evidence->ruled_out == NO_COMMA ? '.' : ','};
    return false;
  }
  /* Spreadsheets separate cells by semicolons where the comma is taken by numbers. */
  const uint8_t usual = hints->dialect->separator == ';' && hints->dialect->skips_blank_lines ? ',' : '.';
  *notation = (struct notation){.decimal_mark = hints->decimal_mark ? hints->decimal_mark : usual,
                                .is_guessed = !hints->decimal_mark};
  /* A point in a comma-separated file is a decimal point so nearly always that it is not worth reading on for. */
  if (notation->is_guessed) return evidence->has_ambiguous && hints->dialect->separator != ',';
  return notation->decimal_mark != usual;
}

const char *decimal_mark_explain(const struct notation *notation, enum cell_result result) {
  const bool has_points = notation->decimal_mark == '.';
  if (result == CELL_OUT_OF_RANGE)
    return "has an exponent beyond the limit of 9999 (the flag g orders such numbers; --null=TEXT makes a cell empty)";
  if (result == CELL_GUESSED)
    return has_points
               ? "was read with a comma between thousands, but nothing in the input shows that it is no decimal comma "
                 "(give --decimal-mark)"
               : "was read with a point between thousands, but nothing in the input shows that it is no decimal point "
                 "(give --decimal-mark)";
  return has_points ? "has a decimal comma, but the column was taken to have points (give --decimal-mark)"
                    : "has a decimal point, but the column was taken to have commas (give --decimal-mark)";
}

const struct notation_rules number_notation = {.noun = "a number",
                                               .advice = "--null=TEXT makes such a cell empty",
                                               .has_decimal_mark = true,
                                               .observe = decimal_mark_observe,
                                               .conclude = decimal_mark_conclude,
                                               .explain = decimal_mark_explain};
