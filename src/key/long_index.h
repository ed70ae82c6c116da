/*
 * Gives each of a job's long keys a label, so that keys with the same first bytes are in the order of their labels. A
 * label never changes, and a key that has come before gets the same one again.
 *
 * A key goes down through levels. At each, it falls in with the keys that have had the same label so far, and its label
 * grows in one of two ways:
 *
 * - By content. The first of those keys is their reference. The others get an offset-value code against it: on which
 * side they lie, where they differ, and their next bytes. That mostly ends the label, whatever order the keys came in.
 * But keys that grow, each a longer start of the next, would take a level for every few bytes.
 * - By rank. The key gets a number between those of its neighbours. That suits such keys, but keys that close in from
 * both sides use up the numbers; those that find none left go on to further levels.
 *
 * Every level by content takes in some of the key's bytes, so a label has a bound in the length of its key. The index
 * takes about 100 bytes for each different key. Any thread may use it.
 */
#ifndef OVCSORT_KEY_LONG_INDEX_H
#define OVCSORT_KEY_LONG_INDEX_H

#include "io/long_text.h"

struct long_index {
  struct monitor monitor;
  struct index_node *root;
};

#define LONG_INDEX_INITIALIZER ((struct long_index){.monitor = MONITOR_INITIALIZER})

/* Appends the label of a text that exceeds the limit and has padding, and returns where its tail is stored. */
struct stashed_text long_index_label(const struct long_writer *writer, struct span text, struct buffer *label);

void long_index_release(struct long_index *index);

#endif
