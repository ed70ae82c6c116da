/* Rows: the byte strings that the engine sorts, and the rules by which it orders and combines them.
 * The engine gives them no other meaning; the front end makes them from records and turns them back. */
#ifndef OVCSORT_OVC_ROW_H
#define OVCSORT_OVC_ROW_H

#include "base/buffer.h"
#include "ovc/code.h"

/* A sequence number is one chunk, most significant byte first, unique in a sort and rising with the input.
 * Being part of the row, it keeps ties in input order whichever threads, runs and merges they pass through.
 * The least and the greatest number are kept for boundaries. */
enum { ROW_SEQUENCE_SIZE = OVC_CHUNK };

/* Sizes are 32 bits wide, with room for a block around the row. */
#define ROW_SIZE_LIMIT ((size_t)UINT32_MAX - 64 * MIB)

enum row_kind {
  /* The whole row is the key. key_end is the front end's to use, and the same in equal rows. */
  ROW_WHOLE,
  /* [group key][sequence number][payload]. key_end is the group key's size, a whole number of chunks, and no group
   * key begins with another. The whole row serves as key: no comparison gets past the sequence number. */
  ROW_SEQUENCED,
  /* The same parts, but only the group key is coded. Where it ties, compare_payloads decides, and then the sequence
   * number. This is for orders that bytes cannot fully express. */
  ROW_COMPARED
};

struct row {
  const uint8_t *bytes; /* only those from chunk `omitted` on may be read */
  uint64_t copies;      /* how many rows were combined into this one, itself included */
  uint32_t size;
  uint32_t key_size; /* the part that codes cover */
  uint32_t key_end;
  uint32_t omitted; /* leading chunks that were left out because the row before has the same */
};

struct row_order {
  enum row_kind kind;

  /* Equal rows of ROW_WHOLE always become one row with more copies. If this is set, so do the rows of a group in
   * the other kinds (equal group keys, and equal under compare_payloads); the first of them stays. */
  bool combines_groups;

  /* The consumer writes a row once, whatever its copies. */
  bool ignores_copies;

  /* The consumer works on whole groups, so key ranges end between groups wherever memory allows. */
  bool keeps_groups;

  /* With keeps_groups: those groups are wide ones, and each row ends with a group mark. */
  bool has_wide_groups;
  /* If not 0, the consumer needs no more than this many rows, or copies, and later ones may be dropped. */
  uint64_t limit;
  /* The same for each wide group. */
  uint64_t group_limit;

  int (*compare_payloads)(const void *context, struct span a, struct span b);

  /* Optional, with combines_groups: combines a later row's payload into the one that ends `row`, from `payload_start`
   * on.
   */
  void (*combine_payloads)(const void *context, struct buffer *row, size_t payload_start, struct span later);

  const void *context;
};

static inline struct span row_key(const struct row *row) { return (struct span){row->bytes, row->key_size}; }

/* Fetches the start of a row's stored bytes, and of the row that is stored after it. */
static ALWAYS_INLINE void row_prefetch(const struct row *row) {
  const uint8_t *const start = row->bytes + (size_t)row->omitted * OVC_CHUNK;
  __builtin_prefetch(start);
  __builtin_prefetch(start + CACHE_LINE);
  __builtin_prefetch(row->bytes + row->size + sizeof(ovc_t));
}

static inline uint32_t row_key_size(enum row_kind kind, uint32_t size, uint32_t key_end) {
  return kind == ROW_COMPARED ? key_end : size;
}

/* Not for ROW_WHOLE. */
static inline struct span row_payload(const struct row *row) {
  return span_after((struct span){row->bytes, row->size}, (size_t)row->key_end + ROW_SEQUENCE_SIZE);
}

/* Writes two bytes more than the number takes. */
static inline void row_store_sequence(uint8_t *at, uint64_t sequence) {
  bytes_store_big(at, sequence << (64 - 8 * ROW_SEQUENCE_SIZE));
}

static inline uint64_t row_sequence(const struct row *row) {
  return bytes_load_big(row->bytes + row->key_end) >> (64 - 8 * ROW_SEQUENCE_SIZE);
}

/* A wide group is the rows that agree in a first part of their keys. A row's last 32 bits, its group mark, say how far
 * that part reaches: a number of chunks; or ROW_MARK_IN_PAYLOAD and a number of bytes, if it is the whole group key and
 * that much of the payload of a ROW_COMPARED. */
#define ROW_MARK_IN_PAYLOAD (UINT32_C(1) << 31)
enum { ROW_MARK_SIZE = sizeof(uint32_t) };

static ALWAYS_INLINE uint32_t row_group_mark(const struct row *row) {
  return bytes_load32(row->bytes + row->size - ROW_MARK_SIZE);
}

/* The part of the payload that belongs to the wide group. */
static inline struct span row_group_payload(const struct row *row) {
  const uint32_t mark = row_group_mark(row);
  return span_first(row_payload(row), mark & ROW_MARK_IN_PAYLOAD ? mark - ROW_MARK_IN_PAYLOAD : 0);
}

/* Likewise the size of the key. */
static inline uint32_t row_group_key_size(const struct row *row) {
  return row_group_mark(row) & ROW_MARK_IN_PAYLOAD ? row->key_end : row_group_mark(row) * OVC_CHUNK;
}

/* A row that owns its bytes. All zero is no row. */
struct row_copy {
  struct row row;
  struct buffer storage;
  bool exists;
};

/* `row` omits nothing, or is NULL. */
void row_copy_assign(struct row_copy *copy, const struct row *row);
static inline const struct row *row_copy_get(const struct row_copy *copy) { return copy->exists ? &copy->row : NULL; }

/* Makes a row of ROW_COMPARED the least that its wide group could have. A zero byte then ends its payload. */
void row_copy_lower_to_group_start(struct row_copy *copy);

/* Orders two rows of ROW_COMPARED whose keys are equal. */
int row_compare_tied(const struct row_order *order, const struct row *a, const struct row *b);

/* Orders two rows that omit nothing. */
int row_compare(const struct row_order *order, const struct row *a, const struct row *b);

#endif
