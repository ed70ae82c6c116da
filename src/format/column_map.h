/* Where the columns of one table are in another that has the same names, perhaps in another order. */
#ifndef OVCSORT_FORMAT_COLUMN_MAP_H
#define OVCSORT_FORMAT_COLUMN_MAP_H

#include "format/columns.h"

/* All zero leaves each column in its place. So does any map for the columns past its count. */
struct column_map {
  size_t *places;
  size_t count;
};

/* Fails, with the names of the two files, unless both have the same columns. The caller frees `places`. */
struct column_map column_map_make(const struct columns *from, const char *from_name, const struct columns *to,
                                  const char *to_name);

static inline size_t column_map_place(struct column_map map, size_t column) {
  return column < map.count ? map.places[column] : column;
}

#endif
