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

static ALWAYS_INLINE bool has_byte(struct span text, uint8_t byte) {
  if (UNLIKELY(text.size >= 2 * (size_t)BYTES_WINDOW)) return span_find(text, byte) < text.size;
  const uint64_t found = bytes_match(text.bytes, byte) | (uint64_t)bytes_match(text.bytes + BYTES_WINDOW, byte)
                                                             << BYTES_WINDOW;
  return found & ~(UINT64_MAX << text.size);
}

uint32_t field_columns_delimited(const struct dialect *dialect, const struct span *records, size_t count, size_t wanted,
                                 field_column *columns) {
  const struct quoting quoting = dialect_quoting(dialect);
  if (quoting.skips_spaces) return field_columns_first(count);
  uint32_t unsuited = field_columns_version(vector_select())(dialect, records, count, wanted, columns);
  for (size_t i = 0; quoting.escape && wanted > 0 && i < count; i++)
    unsuited |= (uint32_t)has_byte(span_first(records[i], columns[wanted - 1][i]), quoting.escape) << i;
  return unsuited;
}
