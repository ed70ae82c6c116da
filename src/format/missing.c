#include "format/missing.h"

/* Accounting formats show zero as a currency sign and a dash. */
static struct span without_currency(struct span cell) {
  static const char *const signs[] = {"$", "€", "£", "¥"};
  for (size_t i = 0; i < COUNT_OF(signs); i++) {
    const struct span sign = span_of_string(signs[i]);
    if (cell.size <= sign.size) continue;
    if (span_starts_with(cell, sign)) return span_trim(span_after(cell, sign.size));
    if (span_equal(span_after(cell, cell.size - sign.size), sign))
      return span_trim(span_first(cell, cell.size - sign.size));
  }
  return cell;
}

bool cell_is_missing_marker(struct span cell) {
  static const char *const markers[] = {"NA",   "N/A", "#N/A", "<NA>", "n.a.", "NaN", "-NaN", "NULL",
                                        "None", "nil", "ND",   "n.d.", "\\N",  "-",   "--",   "---",
                                        "–",    "—",   ".",    "..",   "...",  "?"};
  cell = span_trim(span_trim_cr(cell));
  for (size_t i = 0; i < COUNT_OF(markers); i++)
    if (span_equal_in_any_case(cell, markers[i])) return true;
  return span_equal(without_currency(cell), span_of_string("-"));
}

bool null_texts_match_any(const struct null_texts *nulls, struct span cell) {
  const struct span trimmed = span_trim(span_trim_cr(cell));
  for (size_t i = 0; i < nulls->count; i++)
    if (span_equal(trimmed, span_of_string(nulls->texts[i])) || span_equal(cell, span_of_string(nulls->texts[i])))
      return true;
  return false;
}
