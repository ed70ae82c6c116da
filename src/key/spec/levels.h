/* An order that the user lists, such as that of a genome's chromosomes. */
#ifndef OVCSORT_KEY_SPEC_LEVELS_H
#define OVCSORT_KEY_SPEC_LEVELS_H

#include "base/buffer.h"
#include "base/text_set.h"

#define LEVEL_UNKNOWN UINT32_MAX

/* All zero may be released. */
struct levels {
  struct buffer list; /* each level once, ended by a newline */
  struct text_set places;
};

/* Takes the first tab-separated field of each line that has one. A level that comes again keeps its first place. */
void levels_init(struct levels *levels, struct span lines);
void levels_read_file(struct levels *levels, const char *name);
void levels_release(struct levels *levels);

/* The place of a text, counted from 0, or LEVEL_UNKNOWN. */
uint32_t levels_find(const struct levels *levels, struct span text);

/* Either may be NULL. */
bool levels_equal(const struct levels *a, const struct levels *b);

#endif
