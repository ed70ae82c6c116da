#include "format/csv_standard.h"

#include "format/csv_quotes.h"
#include "format/footer.h"
#include "format/record_walk.h"
#include "format/sample.h"

/* The size of the digits and points that the text starts with. */
static size_t number_size(struct span text) {
  size_t size = 0;
  while (size < text.size && (byte_is_digit(text.bytes[size]) || text.bytes[size] == '.')) size++;
  return size;
}

static bool is_only_punctuation(struct csv_syntax syntax, struct span row) {
  /* Without another separator in the row, 1,5 is two cells. */
  const bool may_have_decimals =
      syntax.separator == ',' &&
      (memchr(row.bytes, ';', row.size) || memchr(row.bytes, '\t', row.size) || memchr(row.bytes, '|', row.size));
  for (size_t at = csv_read_cell(syntax, row).size; at < row.size;
       at += 1 + csv_read_cell(syntax, span_after(row, at + 1)).size) {
    const struct span rest = span_after(row, at + 1);
    const size_t digits = number_size(rest);
    const bool is_decimal_comma = may_have_decimals && at > 0 && byte_is_digit(row.bytes[at - 1]) && digits > 0 &&
                                  !memchr(rest.bytes, '.', digits) &&
                                  (digits == rest.size || rest.bytes[digits] != ',');
    if (!is_decimal_comma && !(rest.size > 0 && rest.bytes[0] == ' ')) return false;
  }
  return true;
}

struct csv_conformance csv_standard_check(const struct record_source *source, const struct dialect *dialect) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  struct dialect table = *dialect;
  table.skips_blank_lines = true;
  struct record_walk walk;
  record_walk_start(&walk, source, &table);
  struct csv_conformance found = {.is_standard = true, .is_punctuation = true};
  size_t width = 0;
  size_t rows = 0;
  size_t lines = 0;
  size_t size = 0;
  /* A row that departs from the standard does not end the walk, since the later ones still bear on the punctuation. */
  for (struct span row; lines < CSV_JUDGED_LINES && size < SAMPLE_USUAL_SIZE && record_walk_next(&walk, &row);) {
    if (row.bytes[0] == FOOTER_END_MARK && span_trim_cr(row).size == 1) continue;
    const struct csv_record record = csv_read_record(syntax, row);
    if (rows++ == 0) width = record.cells;
    if (width < 2) break;
    found.is_standard &= record.cells == width && record.sloppy_cells + record.stray_cells == 0 && !record.broken_quote;
    if (rows == 1) continue;
    found.is_punctuation = found.is_punctuation && is_only_punctuation(syntax, row);
    lines += 1 + vector_select()->count(row, dialect->terminator);
    size += row.size;
  }
  found.is_standard &= width >= 2 && !walk.is_broken;
  found.is_punctuation &= lines > 0;
  record_walk_release(&walk);
  return found;
}
