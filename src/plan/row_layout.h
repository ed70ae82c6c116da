/* The layout of rows. Other modules put a row together and take one apart through these functions.
 *
 * Where the whole line is the last resort, equal rows are identical, and a row is just a key:
 *
 *     LAYOUT_LINE           | record |
 *     LAYOUT_KEYS_LINE      | keys | record |
 *     LAYOUT_KEYS_REVERSED  | keys | record, inverted and ended |
 *     LAYOUT_SUFFIX_KEY     | key  | record, as far as the key's first byte |
 *                                  ^ key_end
 *
 * The last of these is for one key that is the plain rest of the line from some field on. Where two such keys are
 * equal, the lines differ by that byte at the latest, since what precedes the keys has as many fields in each.
 *
 * Elsewhere equal keys keep their input order, so a sequence number follows them. It starts on a chunk boundary, so
 * that a code's offset tells whether two rows have the same keys:
 *
 *     LAYOUT_SEQUENCED      | keys | zeros | sequence | [tag] | body |
 *     LAYOUT_COMPARED       | keys | zeros | sequence | ties | TIE_END | [tag] | body |
 *        or, if the line is | keys | zeros | sequence | ties | record as a tie | TIE_END_WITH_LINE |
 *        the last resort                   ^ key_end
 *
 * Ties (key/ties.h) occur in a locale with collation rules. The tag is there in merges and joins. The body is the
 * record, the state of an aggregation, or a list of records that came out of order.
 * A long record, in any layout, is a stub (io/long_text.h), with a label where it is part of the key.
 *
 * The last two layouts have some variants:
 *
 * - Where the line is the last resort and rows need sequence numbers all the same, it is also the last of the keys. If
 * it is the only one, ascending and in byte order, the body does without it.
 * - A shuffle and a comparison of contents have a last key of their own, after any group's zeros.
 * - For a set operation, the body starts with a bit for each input or, if they are many, with a tally.
 * - Where the operator's groups are fewer keys than the order has, those keys are followed by zeros up to a chunk
 *   boundary, and the row ends with a group mark (ovc/row.h).
 * - An aggregate that needs its values in order makes further rows of each record, called parts. They have a group mark
 *   too, and their last key is a part byte and the value. Part 0 has the state, and no value.
 */
#ifndef OVCSORT_PLAN_ROW_LAYOUT_H
#define OVCSORT_PLAN_ROW_LAYOUT_H

#include "agg/aggregation.h"
#include "ovc/row.h"
#include "plan/needs.h"

enum row_layout {
  LAYOUT_LINE,
  LAYOUT_KEYS_LINE,
  LAYOUT_KEYS_REVERSED,
  LAYOUT_SUFFIX_KEY,
  LAYOUT_SEQUENCED,
  LAYOUT_COMPARED
};

/* The same for all rows of a job. */
struct row_format {
  enum row_layout layout;
  uint8_t terminator;
  bool line_is_tie; /* the second form of LAYOUT_COMPARED */
  bool line_is_key;
  bool omits_record; /* from the body, since the line is the only key and can be decoded */
  bool reverses_line;
  bool has_tag;
  bool has_parts;
  bool has_mark;
  enum last_key last_key;
  uint64_t seed;     /* of random keys, in either stage */
  size_t group_keys; /* that come before the zeros, if there is a mark; past the last key, the line is among them */
  size_t long_limit; /* a longer record or key is a stub */
  size_t input_bits; /* see struct row_needs */
  const struct aggregation *aggregation; /* if bodies are its states; else NULL */
};

static ALWAYS_INLINE bool row_exceeds(const struct row_format *format, size_t size) {
  return UNLIKELY(size > format->long_limit);
}

/* A record that is out of order in a merge's input gets the greatest key of those before it, which makes it go out
 * right after them. That is where GNU sort puts it, since that only ever compares its inputs' next lines. The key may
 * be far longer than such records are, so they share a row, as a list. */
enum row_tag {
  TAG_IN_ORDER,
  TAG_OUT_OF_ORDER,       /* of a row: its body is a list */
  TAG_OUT_OF_ORDER_AGAIN, /* within a list: with keys equal to those of the record before */
  TAG_RIGHT               /* from the right one of two sides */
};

static ALWAYS_INLINE bool row_layout_has_sequence(enum row_layout layout) {
  return layout == LAYOUT_SEQUENCED || layout == LAYOUT_COMPARED;
}

/* How the engine is to treat such rows. */
static inline enum row_kind row_layout_kind(enum row_layout layout) {
  if (layout == LAYOUT_COMPARED) return ROW_COMPARED;
  return layout == LAYOUT_SEQUENCED ? ROW_SEQUENCED : ROW_WHOLE;
}

/* ---- Building. Hot loops pass a constant `layout`, which must be the format's. ---- */

/* What follows a row's keys. The spans have padding. */
struct row_tail {
  uint64_t sequence;
  struct span ties; /* without an end tag */
  enum row_tag tag;
  size_t input;     /* its number, if the format has input bits */
  struct span body; /* a long record has been shortened, unless the format omits it */
};

/* Beyond this many inputs, their bits would outweigh the records. A tally takes their place: the number of the last
 * input that has the key, and how many have it, in 32 bits each. That count is exact only if rows are added to the
 * tally one by one in order. In any order, it is 1 just if the key is in one input. */
enum { ROW_MOST_INPUT_BITS = 256, ROW_TALLY_SIZE = 8 };

static ALWAYS_INLINE bool row_tallies_inputs(const struct row_format *format) {
  return format->input_bits > ROW_MOST_INPUT_BITS;
}

static ALWAYS_INLINE size_t row_inputs_size(const struct row_format *format) {
  return row_tallies_inputs(format) ? ROW_TALLY_SIZE : (format->input_bits + 7) / 8;
}

static ALWAYS_INLINE void row_write_inputs(const struct row_format *format, uint8_t *at, size_t input) {
  if (row_tallies_inputs(format)) {
    bytes_store32(at, (uint32_t)input);
    bytes_store32(at + sizeof(uint32_t), 1);
    return;
  }
  const size_t bit = size_min(input, format->input_bits - 1);
  memset(at, 0, ROW_MOST_INPUT_BITS / 8);
  at[bit / 8] = (uint8_t)(1 << bit % 8);
}

static ALWAYS_INLINE bool row_omits_body(const struct row_format *format, enum row_tag tag) {
  return UNLIKELY(format->omits_record) && tag != TAG_OUT_OF_ORDER;
}

/* A row takes at most this much more than its keys, its ties and its body. */
static inline size_t row_overhead(const struct row_format *format) { return 40 + row_inputs_size(format); }

static ALWAYS_INLINE size_t row_key_end(enum row_layout layout, size_t keys_size) {
  return row_layout_has_sequence(layout) ? size_round_up(keys_size, OVC_CHUNK) : keys_size;
}

/* The size of a row that has a sequence number, has no mark, and whose line is no tie. */
static inline size_t row_size_with(const struct row_format *format, size_t keys_size, const struct row_tail *tail) {
  const size_t ties_size = format->layout == LAYOUT_COMPARED ? tail->ties.size + 1 : 0;
  return row_key_end(format->layout, keys_size) + ROW_SEQUENCE_SIZE + ties_size + format->has_tag +
         row_inputs_size(format) + (row_omits_body(format, tail->tag) ? 0 : tail->body.size);
}

/* What LAYOUT_SUFFIX_KEY has of a record besides its key, which has this size with its end. */
static ALWAYS_INLINE struct span row_before_suffix(struct span record, size_t key_size) {
  return span_first(record, record.size + 2 - key_size);
}

/* Writes the tail at `at`, after `keys_size` bytes of keys, with padding. Returns the row's end. */
static ALWAYS_INLINE uint8_t *row_write_tail(enum row_layout layout, const struct row_format *format, uint8_t *at,
                                             size_t keys_size, struct row_tail tail) {
  INVARIANT(layout == format->layout || format->layout == LAYOUT_LINE);
  INVARIANT(tail.ties.size == 0 || layout == LAYOUT_COMPARED);
  if (layout == LAYOUT_KEYS_REVERSED) {
    uint8_t *const end = encode_text_without(at, tail.body, format->terminator);
    encoding_invert(at, end);
    return end;
  }
  if (layout == LAYOUT_SUFFIX_KEY) tail.body = row_before_suffix(tail.body, keys_size);
  if (row_layout_has_sequence(layout)) {
    bytes_store_big(at, 0);
    at += row_key_end(layout, keys_size) - keys_size;
    row_store_sequence(at, tail.sequence);
    at += ROW_SEQUENCE_SIZE;
    if (layout == LAYOUT_COMPARED) {
      if (tail.ties.size > 0) bytes_copy(at, tail.ties.bytes, tail.ties.size);
      at += tail.ties.size;
      if (format->line_is_tie)
        return ties_write_line(at, tail.body,
                               ties_collated_kind(format->reverses_line, row_exceeds(format, tail.body.size)));
      *at++ = TIE_END;
    }
    *at = (uint8_t)tail.tag;
    at += format->has_tag;
    if (UNLIKELY(format->input_bits > 0)) {
      row_write_inputs(format, at, tail.input);
      at += row_inputs_size(format);
    }
    if (row_omits_body(format, tail.tag)) return at;
  }
  bytes_copy(at, tail.body.bytes, tail.body.size);
  return at + tail.body.size;
}

/* Ends the keys of a wide group, which reach from `start` to `*at` and have left no ties. Returns the mark. */
static ALWAYS_INLINE uint32_t row_pad_group_keys(const uint8_t *start, uint8_t **at) {
  const size_t size = (size_t)(*at - start);
  const size_t chunks = (size + OVC_CHUNK - 1) / OVC_CHUNK;
  bytes_store_big(*at, 0);
  *at += chunks * OVC_CHUNK - size;
  return (uint32_t)chunks;
}

/* The same for any keys, of a row that starts at `start` in out.bytes. */
uint32_t row_end_group_keys(struct encoded out, size_t start);

/* Adds a record, which has padding, to a list of those that came out of order. */
static inline void row_list_append(struct buffer *list, enum row_tag tag, struct span record) {
  buffer_append_byte(list, (uint8_t)tag);
  buffer_append32(list, (uint32_t)record.size);
  buffer_append_quickly(list, record);
}

_Noreturn void row_report_too_large(const char *input_name);

static ALWAYS_INLINE void row_require_size(size_t size, const char *input_name) {
  if (UNLIKELY(size > ROW_SIZE_LIMIT)) row_report_too_large(input_name);
}

/* ---- Reading ---- */

/* The key of a row that omits its record and is not long. The line has no zero, so the first in the last chunk ends it.
 */
static ALWAYS_INLINE struct span row_encoded_line(const struct row *row) {
  const size_t last_chunk = row->key_end - OVC_CHUNK;
  return (struct span){row->bytes, last_chunk + (size_t)__builtin_ctz(bytes_match(row->bytes + last_chunk, 0))};
}

/* Puts the body together in `scratch`, of its stored start and the line in the key. */
struct span row_restore_record(const struct row_format *format, const struct row *row, struct span start,
                               struct buffer *scratch);

/* Whether a row's record is in two parts, of which one is a stub. It must then be had from row_long_parts. */
static ALWAYS_INLINE bool row_has_long_part(enum row_layout layout, const struct row_format *format,
                                            const struct row *row) {
  return layout == LAYOUT_SUFFIX_KEY && row_exceeds(format, size_max(row->key_end, row->size - row->key_end));
}

/* A long record or body: these two texts, one after the other. It is valid while its row and its scratch are. */
struct long_record {
  struct long_text parts[2];
};

static inline size_t long_record_size(const struct long_record *record) {
  return long_text_size(record->parts[0]) + long_text_size(record->parts[1]);
}

struct long_record row_long_parts(const struct row_format *format, const struct row *row, struct buffer *scratch);

/* Returns a row's body, with padding, and sets its tag. It is valid while the row and `scratch` are. A long
 * record in it is still a stub. */
static ALWAYS_INLINE struct span row_body(enum row_layout layout, const struct row_format *format,
                                          const struct row *row, struct buffer *scratch, enum row_tag *tag) {
  *tag = TAG_IN_ORDER;
  if (row_layout_has_sequence(layout)) {
    const struct span body = layout == LAYOUT_COMPARED ? ties_body(row_payload(row)) : row_payload(row);
    if (format->has_tag) *tag = (enum row_tag)body.bytes[0];
    const struct span stored = {body.bytes + format->has_tag,
                                body.size - format->has_tag - (format->has_mark ? ROW_MARK_SIZE : 0)};
    return row_omits_body(format, *tag) ? row_restore_record(format, row, stored, scratch) : stored;
  }
  const struct span line = {row->bytes + row->key_end, row->size - row->key_end};
  if (layout == LAYOUT_SUFFIX_KEY) {
    const struct span key = {row->bytes, row->key_end - 1};
    INVARIANT(!row_has_long_part(layout, format, row));
    scratch->size = 0;
    uint8_t *const record = buffer_reserve(scratch, row->size);
    const size_t before = line.size - (key.size > 0);
    bytes_copy(record, line.bytes, line.size);
    decode_text_without(record + before, key, format->terminator, 0);
    return (struct span){record, before + key.size};
  }
  if (layout != LAYOUT_KEYS_REVERSED || row_exceeds(format, line.size)) return line;
  scratch->size = 0;
  decode_text_without(buffer_reserve(scratch, line.size), (struct span){line.bytes, line.size - 1}, format->terminator,
                      UINT8_MAX);
  return (struct span){scratch->bytes, line.size - 1};
}

/* Whether a body that is no list, or a record in a list, holds a stub. */
static ALWAYS_INLINE bool row_body_is_stub(const struct row_format *format, struct span body) {
  return row_exceeds(format, body.size) && !format->aggregation && format->layout != LAYOUT_SUFFIX_KEY &&
         row_exceeds(format, body.size - row_inputs_size(format));
}

/* What such a body stands for. It must not be in `scratch`. */
struct long_record row_long_body(const struct row_format *format, struct span body, bool is_listed,
                                 struct buffer *scratch);

/* Removes the first record from a list that is not empty. */
static inline struct span row_list_take(struct span *list, enum row_tag *tag) {
  const size_t header_size = 1 + sizeof(uint32_t);
  const struct span record = {list->bytes + header_size, bytes_load32(list->bytes + 1)};
  *tag = (enum row_tag)list->bytes[0];
  *list = span_after(*list, header_size + record.size);
  return record;
}

/* A whole row's part byte, which the key of its value follows. */
static ALWAYS_INLINE const uint8_t *row_part(const struct row *row) {
  const uint32_t mark = row_group_mark(row);
  return mark & ROW_MARK_IN_PAYLOAD ? span_end(row_group_payload(row)) + TIE_HEADER_SIZE
                                    : row->bytes + (size_t)mark * OVC_CHUNK;
}

/* Adds the input bits that a later body starts with to those of `body`. */
static inline void row_add_inputs(const struct row_format *format, uint8_t *body, struct span later) {
  if (!row_tallies_inputs(format)) {
    for (size_t at = 0; at < row_inputs_size(format); at++) body[at] |= later.bytes[at];
    return;
  }
  const size_t shared = bytes_load32(body) == bytes_load32(later.bytes);
  const size_t count =
      (size_t)bytes_load32(body + sizeof(uint32_t)) + bytes_load32(later.bytes + sizeof(uint32_t)) - shared;
  bytes_store32(body, bytes_load32(later.bytes));
  bytes_store32(body + sizeof(uint32_t), (uint32_t)size_min(count, format->input_bits));
}

/* How many inputs have the key of this body. */
static inline size_t row_input_count(const struct row_format *format, const uint8_t *body) {
  if (row_tallies_inputs(format)) return bytes_load32(body + sizeof(uint32_t));
  size_t count = 0;
  for (size_t at = 0; at < row_inputs_size(format); at++) count += (size_t)__builtin_popcount(body[at]);
  return count;
}

/* ---- For the engine's struct row_order, whose context is the row format ---- */

void row_combine_bodies(const void *context, struct buffer *row, size_t payload_start, struct span later);

#endif
