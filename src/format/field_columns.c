#include "format/field_columns.h"

#include "format/fields.h"

static ALWAYS_INLINE uint32_t split_chosen(struct dialect dialect, const struct span *records, uint32_t chosen,
                                           size_t wanted, field_column *columns) {
  uint32_t quoted = 0;
  for (; chosen; chosen &= chosen - 1) {
    const size_t i = (size_t)__builtin_ctz(chosen);
    const struct span record = record_content(&dialect, records[i]);
    struct field_search search = FIELD_SEARCH_START;
    while (search.count < wanted &&
           fields_search(&search, &dialect, record, wanted, (uint32_t *)columns + i, FIELD_COLUMN_LENGTH))
      continue;
    for (; UNLIKELY(search.count < wanted); search.count++) columns[search.count][i] = (uint32_t)record.size;
    columns[wanted][i] = (uint32_t)record.size;
    quoted |= (uint32_t)(search.quotes != 0) << i;
  }
  return quoted;
}

/* Each call has a constant format, and so a loop of its own. */
uint32_t field_columns_of_some(const struct dialect *dialect, const struct span *records, uint32_t chosen,
                               size_t wanted, field_column *columns) {
  const uint8_t separator = (uint8_t)dialect->separator;
  if (dialect->separator == SEPARATOR_BLANKS)
    return split_chosen((struct dialect){.separator = SEPARATOR_BLANKS}, records, chosen, wanted, columns);
  if (dialect->quote)
    return split_chosen((struct dialect){.separator = separator, .quote = '"', .trims_cr = true}, records, chosen,
                        wanted, columns);
  return split_chosen((struct dialect){.separator = separator}, records, chosen, wanted, columns);
}

static uint32_t field_columns_portable(const struct dialect *dialect, const struct span *records, size_t count,
                                       size_t wanted, field_column *columns) {
  return field_columns_of_some(dialect, records, field_columns_first(count), wanted, columns);
}

field_columns_routine *field_columns_version(const struct vector_routines *vector) {
#ifdef BYTES_SSE2
  if (vector->level >= VECTOR_AVX2) return field_columns_avx2;
#else
  (void)vector;
#endif
  return field_columns_portable;
}

uint32_t field_columns_delimited(const struct dialect *dialect, const struct span *records, size_t count, size_t wanted,
                                 field_column *columns) {
  return field_columns_version(vector_select())(dialect, records, count, wanted, columns);
}
