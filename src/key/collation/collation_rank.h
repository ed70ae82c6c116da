/* Collation ranks: a few bytes that say where a text stands among those with the same collation weights.
 *
 * Weights leave out accents, case and punctuation, so a later key cannot simply follow them: it would outrank those
 * differences. But a column that is not the last key mostly repeats a few values. So the texts seen with each set of
 * weights are kept in a search tree that only grows, and the path to a text is its rank. Weights and rank together are
 * a complete key, after which the next can follow. A text that finds the table full gets the path to where it would
 * have gone, and strcoll orders those that share such a path.
 *
 * Ranks depend on which texts came first, but the order that they express does not. Any thread may ask for one. */
#ifndef OVCSORT_KEY_COLLATION_COLLATION_RANK_H
#define OVCSORT_KEY_COLLATION_COLLATION_RANK_H

#include "base/buffer.h"

#define COLLATION_RANKS_MOST_MEMORY (16 * MIB)

struct collation_ranks *collation_ranks_create(size_t memory);
void collation_ranks_destroy(struct collation_ranks *ranks);

/* The key ends with the text's weights, from `weights_start` on. Appends the text's rank, and returns whether no other
 * text has the same. */
bool collation_ranks_append(struct collation_ranks *ranks, struct span text, struct buffer *key, size_t weights_start,
                            struct buffer *scratch);

#endif
