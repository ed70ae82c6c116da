/* Checks a JSON text (RFC 8259) and finds the values at some paths, in one pass and without building a tree.
 *
 * Most of the bytes of JSON are in strings, which are passed over a window at a time with vector compares. Names are
 * compared only in the objects that a path leads through. Of two members with one name the last counts, as in most
 * readers. Bytes above 127 are taken as they are. All texts have padding. */
#ifndef OVCSORT_FORMAT_JSON_SCANNER_H
#define OVCSORT_FORMAT_JSON_SCANNER_H

#include "format/field_paths.h"

enum { JSON_DEPTH_LIMIT = 1024 };

/* Where the value of each field below `count` lies: in every `stride`th element of the two arrays. */
struct json_places {
  uint32_t *starts;
  uint32_t *ends;
  size_t stride;
  size_t count;
};

/* Returns NULL, or why the text is not one whole value. A field that the text lacks starts and ends at its end. */
const char *json_scan(struct span text, struct field_paths *paths, struct json_places places);

/* The rest are for texts that have been checked. */

struct json_member {
  struct span name; /* with its quotes */
  struct span value;
};

/* Removes the next member from what follows an object's opening brace. Returns false at the closing one. */
bool json_take_member(struct span *rest, struct json_member *member);

/* The same for the next element after an array's opening bracket. */
bool json_take_element(struct span *rest, struct span *element);

/* The text without white space at its ends. */
struct span json_trim(struct span text);

/* The value of a string that has its quotes: a part of it, or the new contents of `scratch`. */
struct span json_string_value(struct span string, struct buffer *scratch);

/* Appends any bytes as a string. */
void json_append_string(struct buffer *out, struct span value);

#endif
