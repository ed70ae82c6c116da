/* Finds out what a name means in records that name their own fields. id.orig_h may be a path of two steps or one name
 * with a dot in it, t[0] a name or an element, and osm:id a name or a name with flags. As with the columns of a table,
 * the reading that the records have wins; if they have several or none, the plainest does. */
#ifndef OVCSORT_PLAN_PATH_LOOKUP_H
#define OVCSORT_PLAN_PATH_LOOKUP_H

#include "plan/inputs.h"

struct path_choice {
  struct buffer path; /* as field_paths_add takes it; the caller releases it */
  bool is_whole;      /* what looked like flags is part of the name */
  bool is_found;      /* in some record. False also if there was nothing to choose, unless `must_look` */
};

/* `whole` is `name` together with any flags after it. */
struct path_choice path_lookup(struct inputs *inputs, enum side side, struct span name, struct span whole,
                               bool must_look);

#endif
