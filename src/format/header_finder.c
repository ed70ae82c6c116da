#include "format/header_finder.h"

#include "format/columns.h"
#include "format/fields.h"
#include "format/missing.h"
#include "format/scanner.h"

#include <stdlib.h>

/* The kinds of cells are noted for this many columns. */
enum { NOTED_COLUMNS = 64 };

struct sampled_row {
  struct span text;
  size_t cells;  /* 0 for a blank row */
  size_t extent; /* up to its last cell that is not empty */
  size_t filled;
  /* A bit for each column: */
  uint64_t words;
  uint64_t values; /* numbers, dates and markers of missing values */
  uint64_t years;  /* those of the values that may as well name a column */
};

struct table {
  const struct dialect *dialect;
  const struct header_wishes *wishes;
  struct sampled_row *rows;
  size_t count;
  size_t top;    /* the first row that is not blank */
  size_t width;  /* that most rows have */
  size_t extent; /* the greatest among those rows */
};

/* Digits with signs and marks, and no more letters than an exponent or an ISO date has. */
static bool looks_like_value(struct span cell) {
  size_t digits = 0;
  size_t letters = 0;
  for (size_t at = 0; at < cell.size; at++) {
    digits += byte_is_digit(cell.bytes[at]);
    if (byte_is_letter(cell.bytes[at])) letters += digits > 0 && strchr("eETZ", cell.bytes[at]) ? 1 : 3;
    letters += cell.bytes[at] >= 0xc0;
  }
  return (digits > 0 && letters <= 2) || cell_is_missing_marker(cell);
}

static bool looks_like_year(struct span cell) {
  return cell.size == 4 && byte_is_digit(cell.bytes[2]) && byte_is_digit(cell.bytes[3]) &&
         (span_starts_with(cell, span_of_string("19")) || span_starts_with(cell, span_of_string("20")));
}

static struct sampled_row describe_row(struct fields *fields, struct span text) {
  struct sampled_row row = {.text = text};
  if (fields->dialect.format->drops_blank_lines && record_is_blank(&fields->dialect, text)) return row;
  fields_split(fields, text);
  row.cells = fields->count;
  for (size_t column = 0; column < row.cells; column++) {
    const struct span cell = span_trim(fields_value(fields, column));
    if (cell.size == 0) continue;
    row.extent = column + 1;
    row.filled++;
    if (column >= NOTED_COLUMNS) continue;
    *(looks_like_value(cell) ? &row.values : &row.words) |= UINT64_C(1) << column;
    if (looks_like_year(cell)) row.years |= UINT64_C(1) << column;
  }
  return row;
}

/* Of widths that are equally common, that of the later row wins, since titles come first. */
static void measure(struct table *table) {
  size_t most = 0;
  for (size_t i = size_excess(table->count, HEADER_SAMPLE_ROWS); i < table->count; i++) {
    size_t alike = 0;
    for (size_t j = size_excess(table->count, HEADER_SAMPLE_ROWS); j <= i; j++)
      alike += table->rows[i].cells > 0 && table->rows[j].cells == table->rows[i].cells;
    if (alike > 0 && alike >= most) table->width = table->rows[i].cells;
    most = size_max(most, alike);
  }
  for (size_t i = 0; i < table->count; i++)
    if (table->rows[i].cells == table->width) table->extent = size_max(table->extent, table->rows[i].extent);
}

static struct table read_table(const struct dialect *dialect, struct span sample, const struct header_wishes *wishes) {
  struct table table = {.dialect = dialect, .wishes = wishes};
  struct fields fields = {.dialect = *dialect, .wanted = ALL_FIELDS};
  struct scanner scanner;
  scanner_start(&scanner, dialect, sample);
  size_t capacity = 0;
  for (struct span text;
       table.count < table.top + wishes->rows + HEADER_SAMPLE_ROWS && scanner_next_line(&scanner, &text);) {
    table.rows = memory_grow(table.rows, &capacity, table.count + 1, sizeof *table.rows);
    table.rows[table.count] = describe_row(&fields, text);
    table.top += table.top == table.count && table.rows[table.count].cells == 0;
    table.count++;
  }
  fields_release(&fields);
  measure(&table);
  return table;
}

static bool has_names(const struct table *table, struct span text) {
  struct columns columns = columns_of(table->dialect, text, false);
  size_t found = 0;
  while (found < table->wishes->name_count && columns_find(&columns, table->wishes->names[found]) != COLUMN_UNKNOWN)
    found++;
  columns_release(&columns);
  return found == table->wishes->name_count;
}

/* The columns in which the rows below this one have values, and no words. */
static uint64_t value_columns_below(const struct table *table, size_t row) {
  uint64_t values = 0;
  uint64_t words = 0;
  for (size_t i = row + 1; i < table->count; i++) {
    if (table->rows[i].cells != table->width) continue;
    values |= table->rows[i].values;
    words |= table->rows[i].words;
  }
  return values & ~words;
}

/* Years can be names, unless there are years below them too. */
static bool has_only_names(const struct table *table, size_t row) {
  const struct sampled_row *const own = &table->rows[row];
  const uint64_t years_below = row + 1 < table->count ? own[1].years : 0;
  return own->words && !(own->values & ~(own->years & ~years_below));
}

static bool is_evident_header(const struct table *table, size_t row) {
  const struct sampled_row *const own = &table->rows[row];
  return has_only_names(table, row) && (own->words | own->years) & value_columns_below(table, row);
}

/* Spreadsheets fill a title up with empty cells. But a row that has words in most of the table's columns is a header
 * whose last names are empty. */
static bool may_be_title(const struct table *table, size_t row) {
  const struct sampled_row *const own = &table->rows[row];
  const bool is_mostly_names =
      row == table->top && own->cells == table->width && 2 * own->filled > own->cells && !own->values;
  return own->extent < table->extent && !is_mostly_names;
}

/* Whether the rows above this one hold at most one cell each, and so cannot be the header of its columns. */
static bool follows_plain_titles(const struct table *table, size_t row) {
  for (size_t i = table->top; i < row; i++)
    if (table->rows[i].filled > 1 || !may_be_title(table, i)) return false;
  return true;
}

static size_t first_full_row(const struct table *table, size_t end) {
  size_t row = table->top;
  while (row + 1 < end && may_be_title(table, row)) row++;
  return row;
}

/* The header, judged without the names that it should have. */
static size_t find_by_layout(const struct table *table, size_t end) {
  const struct header_wishes *const wishes = table->wishes;
  if (table->dialect->format->title_rows == 0 || wishes->rows == 0) return table->top;
  if (wishes->rows_are_given) {
    size_t widest = table->top;
    for (size_t row = widest; row < size_min(table->top + wishes->rows, end); row++)
      if (table->rows[row].cells == table->width && table->rows[widest].cells != table->width) widest = row;
    const size_t full = first_full_row(table, size_min(table->top + wishes->rows, end));
    return may_be_title(table, full) ? widest : full;
  }
  const size_t row = first_full_row(table, end);
  if (row == table->top || may_be_title(table, row)) return table->top;
  const struct sampled_row *const own = &table->rows[row];
  const bool is_surely_below_titles = follows_plain_titles(table, row) && own->filled > 2 && row + 1 < table->count;
  return is_evident_header(table, row) || (is_surely_below_titles && has_only_names(table, row)) ? row : table->top;
}

static bool name_recurs_below(const struct table *table, size_t row) {
  for (size_t i = row + 1; i < table->count; i++)
    if (has_names(table, table->rows[i].text)) return true;
  return false;
}

/* Whether a row that has the wished names may be the header, rather than a record in which a cell happens to be one. */
static bool may_be_named_header(const struct table *table, size_t row, size_t by_layout) {
  if (row <= by_layout || row < table->top + table->wishes->rows || follows_plain_titles(table, row)) return true;
  if (!has_only_names(table, row)) return false;
  const bool follows_gap = table->rows[row - 1].filled == 0 || table->rows[table->top].cells != table->rows[row].cells;
  return (follows_gap || is_evident_header(table, row)) && !name_recurs_below(table, row);
}

static size_t find_names_row(const struct table *table, bool *is_named) {
  const size_t end =
      size_min(table->count, table->top + size_max(table->wishes->rows, table->dialect->format->title_rows));
  const size_t by_layout = find_by_layout(table, end);
  *is_named = has_names(table, table->rows[by_layout].text);
  for (size_t row = table->top; !*is_named && row < end; row++) {
    *is_named = has_names(table, table->rows[row].text) && may_be_named_header(table, row, by_layout);
    if (*is_named) return row;
  }
  return by_layout;
}

/* A remark that has commas in it has spaces after them too. */
static bool comment_has_names(const struct table *table, struct span comment, bool row_is_named) {
  const struct header_wishes *const wishes = table->wishes;
  const struct dialect *const dialect = table->dialect;
  if (!comment.bytes || !has_names(table, comment)) return false;
  const size_t cells = fields_count(dialect, dialect->separator == SEPARATOR_BLANKS ? span_trim(comment) : comment);
  if (table->top == table->count) return cells > 1 && wishes->name_count > 0;
  if (cells != table->width || cells < 2) return false;
  if (wishes->name_count > 0 && (!row_is_named || wishes->rows == 0)) return true;
  if (wishes->rows == 0 || wishes->rows_are_given || wishes->name_count > 0) return false;
  const bool is_prose = memmem(comment.bytes, comment.size, (uint8_t[]){(uint8_t)dialect->separator, ' '}, 2) != NULL;
  return !is_prose && !is_evident_header(table, table->top);
}

/* Looks at the records that have one cell more than the header. */
static void explain_extra_cell(const struct table *table, struct header_place *place) {
  size_t records = 0;
  size_t filled = 0;
  uint64_t first_is_word = 0;
  for (size_t i = place->rows; i < table->count; i++) {
    const struct sampled_row *const row = &table->rows[i];
    if (row->cells == 0) continue;
    if (row->cells != place->width + 1) return;
    records++;
    filled += row->extent == row->cells;
    first_is_word |= row->words & 1;
  }
  if (records == 0) return;
  /* Under a single name, the extra cell is more likely a decimal comma, or a comma in a text. */
  const bool is_one_column = place->width == 1 && table->dialect->separator != '\t';
  if (is_one_column && !(first_is_word && value_columns_below(table, place->names_row) & 2)) return;
  place->omits_row_names = filled > 0;
  place->record_width = place->width + 1;
  place->width += place->omits_row_names;
}

/* Whether the names are 0, 1, 2 or the like, as programs number columns that have none. */
static bool counts_columns(const struct table *table, size_t row) {
  struct columns columns = columns_of(table->dialect, table->rows[row].text, false);
  struct buffer number = {0};
  const size_t first = columns_name(&columns, 0).size == 0;
  const bool is_from_one = span_equal(columns_name(&columns, first), span_of_string("1"));
  bool counts = columns.count > first + is_from_one;
  for (size_t column = first; counts && column < columns.count; column++) {
    number.size = 0;
    (void)buffer_append_number(&number, column - first + is_from_one);
    counts = span_equal(columns_name(&columns, column), buffer_span(&number));
  }
  buffer_release(&number);
  columns_release(&columns);
  return counts;
}

static uint64_t find_value_names(const struct table *table, size_t row) {
  const struct sampled_row *const own = &table->rows[row];
  const uint64_t years_below = row + 1 < table->count ? own[1].years : 0;
  const uint64_t values = own->values & ~(own->years & ~years_below);
  return !values || own->words & value_columns_below(table, row) || counts_columns(table, row) ? 0 : values;
}

struct header_place header_find(const struct dialect *dialect, struct span sample, struct span comment,
                                const struct header_wishes *wishes) {
  const struct table table = read_table(dialect, sample, wishes);
  struct header_place place = {.rows = wishes->rows ? table.top : 0};
  if (table.top < table.count) {
    place.names_row = find_names_row(&table, &place.has_names);
    place.rows = wishes->rows ? size_max(place.names_row + 1, table.top + wishes->rows) : 0;
    place.record_width = place.width = table.rows[place.names_row].cells;
    place.is_first_row = place.names_row == table.top;
    place.value_names = find_value_names(&table, place.names_row);
  }
  if (comment_has_names(&table, comment, place.has_names)) {
    place = (struct header_place){.is_first_row = true, .is_comment = true, .has_names = true};
    place.record_width = place.width = table.top < table.count ? table.width : fields_count(dialect, comment);
  } else if (wishes->rows > 0 && dialect->format->has_named_fields && place.width > 0) {
    explain_extra_cell(&table, &place);
  }
  for (size_t i = place.names_row; i < size_min(table.count, place.names_row + HEADER_SAMPLE_ROWS); i++) {
    const bool is_names_row = i == place.names_row && !place.is_comment;
    place.judged_rows += table.rows[i].cells > 0;
    place.agreeing_rows +=
        is_names_row || table.rows[i].cells == (place.omits_row_names ? place.record_width : place.width);
  }
  free(table.rows);
  return place;
}
