/* The table of key types. A type says how a key's text becomes bytes whose order is the order of its values (see
 * encoding.h). A key without a type is text, which the encoder handles itself.
 *
 * Each type is defined in a file of its own and listed in key_type.c. No other code names one. */
#ifndef OVCSORT_KEY_TYPE_KEY_TYPE_H
#define OVCSORT_KEY_TYPE_KEY_TYPE_H

#include "format/missing.h"
#include "io/long_text.h"
#include "key/spec/key.h"
#include "key/spec/key_locale.h"
#include "key/type/word_codec.h"

enum key_trait {
  TRAIT_READS_TEXT = 1 << 0, /* so it may be given together with -d, -i and other such types */
  TRAIT_SKIPS_BLANKS = 1 << 1,
  TRAIT_USES_SALT = 1 << 2,
  /* What it takes from the locale: */
  TRAIT_COLLATION = 1 << 3,
  TRAIT_DECIMAL_POINT = 1 << 4,
  TRAIT_THOUSANDS = 1 << 5,
  TRAIT_MONTHS = 1 << 6,
  TRAIT_PLUS_SIGN = 1 << 7,      /* a plus sign may be part of a value */
  TRAIT_CHARACTERS = 1 << 8,     /* it takes from the locale how many bytes a character has */
  TRAIT_NEEDS_VERSION_2 = 1 << 9 /* of the .ovc format */
};

/* The release that last corrected the order of a type. A .ovc file from before may not be in today's order. The values
 * are stored in those files. */
enum key_revision { NEVER_REVISED = 0, REVISED_IN_1_1 = 1, REVISED_IN_1_2 = 2 };

enum { KEY_SALT_SIZE = 16 };

/* Makes a shuffle differ from run to run. */
struct key_salt {
  uint8_t bytes[KEY_SALT_SIZE];
  bool is_chosen; /* by the user, who could then make hashes collide */
};

/* Where empty keys go. By default, empty cells go last, and empty text where its type puts it. Stored in .ovc files. */
enum null_order { NULLS_DEFAULT = 0, NULLS_FIRST = 1, NULLS_LAST = 2 };

/* What the keys of one ordering share. */
struct key_environment {
  const struct key_locale *locale;
  struct key_salt salt;
  struct null_texts nulls;
  enum null_order null_order;
  struct long_writer long_records; /* without a store if they stay whole */
};

/* One thread's working memory for the functions of key types. */
struct key_context {
  const struct key_environment *environment;
  struct buffer scratch[3];
};

/* Reading this far back from the end of any text in a vector is safe. */
enum { TEXT_VECTOR_LOOKBACK = 16 };

/* One key's text in each record of a vector. All elements are filled, however small the count. */
struct text_vector {
  size_t count;
  const uint8_t *const *records;
  const uint32_t *befores; /* a text starts `skipped` bytes after this position, unless that is past its stop */
  const uint32_t *stops;
  uint32_t skipped;
};

static ALWAYS_INLINE struct span text_vector_at(const struct text_vector *texts, size_t index) {
  const uint32_t stop = texts->stops[index];
  const uint32_t start = texts->befores[index] + texts->skipped;
  return span_between(texts->records[index] + (start < stop ? start : stop), texts->records[index] + stop);
}

/* How a type is made coarse, as in -k at:date/1h. */
struct coarsening {
  const struct key_type *type; /* takes its place. It can fail, and its key is that of the start of the value's step */
  const char *example;
  bool (*read_grain)(struct span text, struct grain *grain);
  void (*spell_grain)(struct buffer *out, struct grain grain);

  /* Appends the text of the start that an ascending key stands for. Returns false if it has none. */
  bool (*spell_start)(struct buffer *out, const uint8_t *bytes, const struct key *key);
  bool starts_are_numbers;
};

struct key_type {
  char letter;           /* its flag, as in -k2n; or 0 */
  const char *name;      /* in place of a letter: the word for it after a colon, as in -k2:date */
  const char *sort_word; /* for --sort, or NULL */
  unsigned flag;         /* its bit among a key's flags, and so its id in .ovc files */
  unsigned traits;
  enum key_revision revision;

  /* If not NULL, this type takes its place for cells. */
  const struct key_type *for_cells;

  const struct coarsening *coarsening; /* optional */

  /* Not NULL for a type that can fail, that is, for which some texts are no value. */
  const struct notation_rules *notation;

  /* Exactly one of these two makes the ascending key of a text. `encode` writes no more than encoding_bound allows, and
   * returns the end. `append` has no such bound, and appends only if cell_result_has_key. If the type can fail, a key's
   * first byte lies between the cell tags (see encoding.h), inverted or not. */
  uint8_t *(*encode)(uint8_t *out, struct span text, struct key_context *context);
  enum cell_result (*append)(struct buffer *out, struct span text, const struct key *key, struct key_context *context);

  /* Optional: makes the keys, in the key's direction, of a whole vector of texts. Each is a word with the key in its
   * top bytes and the size in its lowest. Returns a bit for each text whose key must be made singly instead. */
  uint32_t (*encode_vector)(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                            uint64_t *words);

  /* Optional: the codecs whose words are in the order of this type, the quickest first, and then NULL. */
  const struct word_codec *const *word_codecs;

  /* Optional, for --debug: how much of a text that starts with no blank is read. */
  size_t (*used_size)(struct span text, struct key_context *context);
};

/* NULL past the last. */
const struct key_type *key_type_at(size_t number);

/* The type that the flags ask for, or NULL for text. */
const struct key_type *key_type_of(unsigned flags);

/* The flags of all modifiers and types. */
unsigned key_known_flags(void);

/* NULL unless the type that the flags ask for can be made coarse. */
static inline const struct coarsening *key_coarsening(unsigned flags) {
  return key_type_of(flags) ? key_type_of(flags)->coarsening : NULL;
}

/* Completes a key whose flags are final. */
void key_bind(struct key *key, bool is_cell);

static inline bool key_type_has(const struct key_type *type, unsigned traits) { return type && type->traits & traits; }
static inline bool key_can_fail(const struct key *key) { return key->type && key->type->notation; }

static inline bool key_takes_format(const struct key *key) {
  return key_can_fail(key) && key->type->notation->has_format;
}

static inline bool key_takes_levels(const struct key *key) {
  return key_can_fail(key) && key->type->notation->has_levels;
}

void key_context_release(struct key_context *context);

#endif
