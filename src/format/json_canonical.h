/* One spelling for each JSON value, so that two values can be compared by their bytes. White space, the order of an
 * object's members, the escapes in strings and the notation of numbers make no difference. Of two members with one name
 * the last counts. */
#ifndef OVCSORT_FORMAT_JSON_CANONICAL_H
#define OVCSORT_FORMAT_JSON_CANONICAL_H

#include "base/buffer.h"

/* The text has been checked, and has padding. `scratch` is working memory. */
void json_append_canonical(struct buffer *out, struct span text, struct buffer *scratch);

#endif
