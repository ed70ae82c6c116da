#include "format/field_columns.h"

static ALWAYS_INLINE uint32_t split_chosen(struct field_syntax syntax, const struct span *records, uint32_t chosen,
                                           size_t wanted, field_column *columns) {
  uint32_t quoted = 0;
  for (; chosen; chosen &= chosen - 1) {
    const size_t i = (size_t)__builtin_ctz(chosen);
    const struct span record = syntax.trims_cr ? span_trim_cr(records[i]) : records[i];
    struct field_search search = FIELD_SEARCH_START;
    while (search.count < wanted && fields_search(&search, syntax.separator, syntax.quote, record, wanted,
                                                  (uint32_t *)columns + i, FIELD_COLUMN_LENGTH))
      continue;
    for (; UNLIKELY(search.count < wanted); search.count++) columns[search.count][i] = (uint32_t)record.size;
    columns[wanted][i] = (uint32_t)record.size;
    quoted |= (uint32_t)(search.quotes != 0) << i;
  }
  return quoted;
}

uint32_t field_columns_of_some(const struct dialect *dialect, const struct span *records, uint32_t chosen,
                               size_t wanted, field_column *columns) {
  const uint8_t separator = (uint8_t)dialect->separator;
  const uint8_t quote = dialect_quoting(dialect).quote;
  if (dialect->separator == SEPARATOR_BLANKS)
    return split_chosen((struct field_syntax){SEPARATOR_BLANKS, NO_QUOTE, false}, records, chosen, wanted, columns);
  if (quote) return split_chosen((struct field_syntax){separator, quote, true}, records, chosen, wanted, columns);
  return split_chosen((struct field_syntax){separator, NO_QUOTE, dialect->trims_cr}, records, chosen, wanted, columns);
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
  if (!quoting_is_simple(dialect_quoting(dialect))) return field_columns_first(count);
  return field_columns_version(vector_select())(dialect, records, count, wanted, columns);
}
