/* A sort key: which part of a record counts, and how it is read. */
#ifndef OVCSORT_KEY_SPEC_KEY_H
#define OVCSORT_KEY_SPEC_KEY_H

#include <stdatomic.h>

#include "format/fields.h"
#include "key/spec/notation.h"

/* The bits from KEY_FIRST_TYPE_FLAG up each ask for a key type (see key_type.h). The values are stored in .ovc files.
 */
enum key_flag {
  KEY_SKIP_START_BLANKS = 1 << 0,
  KEY_SKIP_END_BLANKS = 1 << 1,
  KEY_DICTIONARY = 1 << 2,
  KEY_PRINTABLE = 1 << 3,
  KEY_FOLD = 1 << 4,
  KEY_REVERSE = 1 << 5,
  KEY_FIRST_TYPE_FLAG = 1 << 6,

  KEY_BLANKS = KEY_SKIP_START_BLANKS | KEY_SKIP_END_BLANKS,
  KEY_FILTERS = KEY_DICTIONARY | KEY_PRINTABLE | KEY_FOLD,
  KEY_MODIFIERS = KEY_FIRST_TYPE_FLAG - 1
};

/* In place of the last field. Where fields are cells, such a key is each of them in turn. */
#define KEY_TO_END SIZE_MAX

/* Makes a key coarse: values that fall in one step, such as an hour, are equal. Its numbers are stored in .ovc files,
 * and what they mean is the business of the type. */
struct grain {
  bool exists;
  uint64_t count;
  uint32_t unit;
};

static inline bool grain_equal(struct grain a, struct grain b) {
  return a.exists == b.exists && a.count == b.count && a.unit == b.unit;
}

struct key {
  size_t first_field; /* from 0 */
  size_t skipped;     /* bytes at the start of that field */
  size_t last_field;
  size_t taken; /* bytes of the last field; 0 for all */
  unsigned flags;
  struct grain grain;
  bool is_obsolete; /* written as +POS -POS */
  /* These two are set by key_bind: */
  bool is_cell;                /* it is a cell's value, and not a range of the record's bytes */
  const struct key_type *type; /* NULL for text */
  struct notation notation;
  /* Optional: a bit for each thing that its type has seen in the values and may warn of. All threads add to it. */
  atomic_uint_least64_t *sightings;
  struct span name;  /* of a column that is yet to be looked up; else without bytes */
  const char *label; /* as the user wrote it */
};

/* Its name together with any flags after it. */
static inline struct span key_whole_name(const struct key *key) {
  return span_between(key->name.bytes, span_end(span_of_string(key->label)));
}

static inline bool key_is_one_field(const struct key *key) {
  return key->first_field == key->last_field && key->skipped == 0 && key->taken == 0;
}

/* What the bytes of its ascending key are XORed with. */
static inline uint64_t key_inversion(const struct key *key) { return key->flags & KEY_REVERSE ? UINT64_MAX : 0; }

/* How many fields a record must be split into for this key. */
static inline size_t key_fields_needed(const struct key *key) {
  if (key->last_field != KEY_TO_END) return size_max(key->first_field, key->last_field + 1);
  return key->is_cell ? ALL_FIELDS : key->first_field;
}

static ALWAYS_INLINE size_t key_position(struct span text, size_t field_start, bool skips_blanks, size_t bytes) {
  if (skips_blanks) field_start = text.size - span_skip_blanks(span_after(text, field_start)).size;
  return field_start + size_min(bytes, text.size - field_start);
}

/* The key's text if it is no cell. Byte positions may reach past their fields. */
static ALWAYS_INLINE struct span key_locate(const struct key *key, const struct fields *fields) {
  const struct span record = fields->record;
  const size_t start =
      key_position(record, fields_start(fields, key->first_field), key->flags & KEY_SKIP_START_BLANKS, key->skipped);
  const size_t end = key->taken == 0 ? fields_end(fields, key->last_field)
                                     : key_position(record, fields_start(fields, key->last_field),
                                                    key->flags & KEY_SKIP_END_BLANKS, key->taken);
  return (struct span){record.bytes + start, size_excess(end, start)};
}

/* The key's text in one cell. */
static ALWAYS_INLINE struct span key_locate_in_cell(const struct key *key, struct fields *fields, size_t field) {
  const struct span value = fields_value(fields, field);
  const size_t start =
      key_position(value, 0, key->flags & KEY_SKIP_START_BLANKS, field == key->first_field ? key->skipped : 0);
  const size_t end =
      key->taken == 0 ? value.size : key_position(value, 0, key->flags & KEY_SKIP_END_BLANKS, key->taken);
  return (struct span){value.bytes + start, size_excess(end, start)};
}

static ALWAYS_INLINE struct span key_text(const struct key *key, struct fields *fields) {
  return key->is_cell ? key_locate_in_cell(key, fields, key->first_field) : key_locate(key, fields);
}

#endif
