/* Routines with a version for each instruction set, chosen at run time. All versions give the same results. */
#ifndef OVCSORT_BASE_VECTOR_H
#define OVCSORT_BASE_VECTOR_H

#include "base/bytes.h"

enum {
  VECTOR_BLOCK = 64,     /* bytes of text that are matched at a time */
  VECTOR_RANK_MAX = 64,  /* no version's rank_limit is larger */
  VECTOR_FIND_SPARE = 72 /* elements past `enough` that `find` may write */
};

struct translation {
  size_t read;
  size_t written;
};

/* On x86, each level includes those before it. */
enum vector_level { VECTOR_BASELINE, VECTOR_AVX2, VECTOR_AVX512 };

/* The bytes that divide CSV. A quote or an escape of 0 means that there is none. */
struct csv_bytes {
  uint8_t terminator;
  uint8_t separator;
  uint8_t quote;
  uint8_t escape;
};

/* What a quick look at CSV records has found. */
enum csv_verdict {
  CSV_DOUBTFUL,   /* some record may be invalid */
  CSV_PLAIN,      /* all are plainly valid */
  CSV_PLAIN_LINES /* and no terminator is quoted or escaped */
};

struct vector_routines {
  const char *name;
  enum vector_level level; /* so that routines outside this table follow the same choice */

  /* How often `byte` occurs in the text. */
  size_t (*count)(struct span text, uint8_t byte);

  /* Lists the positions of `byte` in the text from `from` on, and returns how many it listed. It stops, at a
   * place of its choosing, once it has `enough`. */
  size_t (*find)(struct span text, size_t from, uint8_t byte, uint32_t *positions, size_t enough);

  /* The same for the terminators that are neither in CSV quotes nor escaped. A record starts at `from`. */
  size_t (*find_unquoted)(struct span text, size_t from, struct csv_bytes csv, uint32_t *positions, size_t enough);

  /* Judges a text of whole records. They are plainly valid if none has more than `most_separators` outside quotes, and
   * every closing quote is followed by a quote, a separator, a CR or a terminator. */
  enum csv_verdict (*judge_csv)(struct span text, struct csv_bytes csv, size_t most_separators);

  /* Looks the text's bytes up in a table of 128, and writes those results that are not zero, with padding. It stops at
   * a byte that is NUL or not ASCII. */
  struct translation (*translate)(struct span text, const uint8_t *table, uint8_t *out);

  /* ranks[i] = how many of the `count` words are less than words[i]. Both arrays have VECTOR_RANK_MAX elements. */
  void (*rank)(const uint64_t *words, size_t count, uint8_t *ranks);

  /* The work of `rank` is quadratic: up to this count it beats another partitioning pass. */
  size_t rank_limit;
};

/* The best version that this processor runs, or the one that the variable OVCSORT_VECTOR names. */
const struct vector_routines *vector_select(void);

/* The versions that this processor runs, the portable one first; NULL past the last. */
const struct vector_routines *vector_version(size_t number);

#endif
