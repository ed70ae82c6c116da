#include "format/column_map.h"

#include "base/memory.h"
#include "base/report.h"

#include <stdlib.h>

static _Noreturn void refuse(struct span column, const char *has, const char *lacks) {
  report_failure("'%s' has a column '%s' that '%s' lacks, so their records cannot be compared (first choose the same "
                 "columns from each, with --fields)",
                 has, report_excerpt(column).text, lacks);
}

/* Columns with one name pair off in their order. */
static size_t find_free(const struct columns *columns, const bool *is_taken, size_t first_free, struct span name) {
  for (size_t column = first_free; column < columns->count; column++)
    if (!is_taken[column] && span_equal(columns_name(columns, column), name)) return column;
  const size_t alike = columns_find(columns, name);
  return alike < columns->count && !is_taken[alike] ? alike : COLUMN_UNKNOWN;
}

struct column_map column_map_make(const struct columns *from, const char *from_name, const struct columns *to,
                                  const char *to_name) {
  struct column_map map = {memory_resize(NULL, from->count + 1, sizeof *map.places), 0};
  bool *const is_taken = memory_allocate_zeroed(to->count + 1, sizeof *is_taken);
  size_t first_free = 0;
  for (size_t column = 0; column < from->count; column++) {
    const size_t place = map.places[column] = find_free(to, is_taken, first_free, columns_name(from, column));
    if (place == COLUMN_UNKNOWN) refuse(columns_name(from, column), from_name, to_name);
    if (place != column) map.count = from->count;
    for (is_taken[place] = true; is_taken[first_free];) first_free++;
  }
  if (first_free < to->count) refuse(columns_name(to, first_free), to_name, from_name);
  free(is_taken);
  return map;
}
