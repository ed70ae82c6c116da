/* Divides a record, which has padding, into fields. They are numbered from 0. */
#ifndef OVCSORT_FORMAT_FIELDS_H
#define OVCSORT_FORMAT_FIELDS_H

#include <limits.h>

#include "format/csv_quotes.h"
#include "format/record_format.h"

#define ALL_FIELDS SIZE_MAX

/* The fields of a record may also be counted back from this number: the last is one less. */
#define FIELDS_END ((size_t)1 << (CHAR_BIT * sizeof(size_t) - 2))
#define MOST_FIELDS_FROM_END ((size_t)RECORD_SIZE_LIMIT / 2)

static ALWAYS_INLINE bool field_is_from_end(size_t field) { return FIELDS_END - 1 - field < MOST_FIELDS_FROM_END; }

/* A field from the end as one from the start, among this many. Any other, and one that they lack, stays as it is. */
static inline size_t field_count_back(size_t field, size_t width) {
  return field_is_from_end(field) && FIELDS_END - field <= width ? width - (FIELDS_END - field) : field;
}

/* As users count it: from 1, or back from -1. */
static inline long long field_number(size_t field) {
  return field_is_from_end(field) ? -(long long)(FIELDS_END - field) : (long long)size_min(field, FIELDS_END) + 1;
}

/* Set `format` and `wanted`; the rest starts as zero. */
struct fields {
  struct dialect dialect;
  size_t wanted; /* splitting may stop once it has found this many */
  struct span record;
  size_t count;
  uint32_t *ends;
  uint32_t *starts; /* within that array; NULL if each field follows the one before */
  size_t capacity;
  const char *fault;   /* why the record is invalid, if splitting has found that */
  bool needs_decoding; /* some field's value may differ from its bytes */
  struct buffer decoded;
};

void fields_release(struct fields *fields);

/* Bit i is set where a field ends at byte i of the window. `after_blank` carries over from the window before. */
static ALWAYS_INLINE uint32_t fields_match(int separator, const uint8_t *window, uint32_t *after_blank) {
  if (separator != SEPARATOR_BLANKS) return bytes_match(window, (uint8_t)separator);
  const uint32_t blanks = bytes_match(window, ' ') | bytes_match(window, '\t') | bytes_match(window, '\n');
  const uint32_t ends = blanks & ~(blanks << 1 | *after_blank);
  *after_blank = blanks >> (BYTES_WINDOW - 1);
  return ends;
}

enum { NO_QUOTE = -1 };

struct field_search {
  size_t at;
  size_t count;
  uint32_t after_blank;
  uint32_t quotes; /* not zero if there are any within the fields found, which may then be wrong */
};

#define FIELD_SEARCH_START ((struct field_search){.after_blank = 1})

/* Notes the fields that end in the next window, up to `wanted` in all, in every `stride`th element of `ends`. Returns
 * false after the record's last. */
static ALWAYS_INLINE bool fields_search(struct field_search *search, int separator, int quote, struct span record,
                                        size_t wanted, uint32_t *ends, size_t stride) {
  const size_t at = search->at;
  /* The record's end is marked like a separator, and nothing after it is. */
  const uint64_t end_bit = UINT64_C(1) << size_min(record.size - at, BYTES_WINDOW);
  uint32_t bits =
      (uint32_t)((fields_match(separator, record.bytes + at, &search->after_blank) & (end_bit - 1)) | end_bit);
  for (; bits && search->count < wanted; bits &= bits - 1)
    ends[stride * search->count++] = (uint32_t)at + (uint32_t)__builtin_ctz(bits);
  if (quote != NO_QUOTE)
    search->quotes |=
        bytes_match(record.bytes + at, (uint8_t)quote) &
        (uint32_t)((search->count < wanted ? end_bit : UINT64_C(1) << (ends[stride * (wanted - 1)] - at)) - 1);
  search->at += BYTES_WINDOW;
  return search->at <= record.size;
}

/* The `split` of formats whose fields end at a separator. */
void fields_split_delimited(struct fields *fields, struct span record);

static inline void fields_split(struct fields *fields, struct span record) {
  fields->dialect.format->split(fields, record);
}

/* Makes one cell the only field. If it `is_encoded`, it is as it stood in a record; else it is its own value. */
void fields_take_cell(struct fields *fields, struct span cell, bool is_encoded);

/* The number of fields in a record that has been split. Blanks at the end of a line are no further field. */
size_t fields_width(const struct fields *fields);

/* The field that one which is counted from the end means. If there is none, it is returned as it is. */
size_t fields_count_back(const struct fields *fields, size_t field);

/* A field that the record does not have starts and ends at the record's end. */
static ALWAYS_INLINE size_t fields_start(const struct fields *fields, size_t field) {
  if (UNLIKELY(fields->starts != NULL)) return field < fields->count ? fields->starts[field] : fields->record.size;
  if (UNLIKELY(field > fields->count) && field_is_from_end(field)) field = fields_count_back(fields, field);
  if (field == 0) return 0;
  if (field > fields->count) return fields->record.size;
  return size_min((size_t)fields->ends[field - 1] + (fields->dialect.separator != SEPARATOR_BLANKS),
                  fields->record.size);
}

static ALWAYS_INLINE size_t fields_end(const struct fields *fields, size_t field) {
  if (field >= fields->count && UNLIKELY(field_is_from_end(field))) field = fields_count_back(fields, field);
  return field < fields->count ? fields->ends[field] : fields->record.size;
}

/* The field as it stands in the record. */
static ALWAYS_INLINE struct span fields_raw(const struct fields *fields, size_t field) {
  return span_between(fields->record.bytes + fields_start(fields, field),
                      fields->record.bytes + fields_end(fields, field));
}

/* The field without the blanks that set it apart. */
static ALWAYS_INLINE struct span fields_cell(const struct fields *fields, size_t field) {
  const struct span raw = fields_raw(fields, field);
  return fields->dialect.separator == SEPARATOR_BLANKS ? span_skip_blanks(raw) : raw;
}

/* The same without quoting. It has padding, and is valid until the next call. */
static ALWAYS_INLINE struct span fields_value(struct fields *fields, size_t field) {
  return fields->needs_decoding
             ? fields->dialect.format->decode(&fields->dialect, fields_raw(fields, field), &fields->decoded)
             : fields_cell(fields, field);
}

/* VALUE_NONE if the format does not say. A cell that is its own value is a string, whatever it looks like. */
static ALWAYS_INLINE enum value_kind fields_kind(const struct fields *fields, size_t field) {
  if (!fields->dialect.format->kind_of) return VALUE_NONE;
  if (fields->needs_decoding) return fields->dialect.format->kind_of(fields_raw(fields, field));
  return fields->record.size > 0 ? VALUE_STRING : VALUE_NONE;
}

/* The size of the field that the text starts with, if quotes or escapes bear on that; else 0. */
size_t fields_quoted_size(const struct dialect *dialect, struct span text);

/* The number of fields in a record of any format. */
size_t fields_count(const struct dialect *dialect, struct span record);

#endif
