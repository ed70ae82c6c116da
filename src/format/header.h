/* What stands above an input's records and stays on top of the output:
 *
 *     [byte order mark] [sep= line] [comments] [title rows] [header rows] */
#ifndef OVCSORT_FORMAT_HEADER_H
#define OVCSORT_FORMAT_HEADER_H

#include "format/columns.h"
#include "format/csv_sniffer.h"
#include "io/utf16.h"

struct heading_request {
  struct record_format format;
  struct dialect_request dialect;
  const char *comment_prefix; /* NULL for none */
};

/* All zero is an empty one. */
struct heading {
  struct buffer text;
  size_t comments_start;
  size_t comments_end;
  size_t names_start; /* of the header row that holds the names */
  size_t names_end;   /* before its terminator */
  bool has_names;
  size_t width; /* the number of fields in that row or, without one, in the first record; 0 if not looked at */
  struct record_format format;
  enum text_encoding encoding;
};

static inline bool heading_is_wanted(const struct heading_request *request) {
  return request->format.csv || request->dialect.header_rows > 0 || request->comment_prefix;
}

/* Reads the heading, leaving the source at its first record and with its format set. */
struct heading heading_read(struct source *source, const struct heading_request *request);

struct span heading_names_row(const struct heading *heading);
struct columns heading_columns(const struct heading *heading);

/* Puts another record in place of the row of names, or at the end if there is none. */
void heading_replace_names(struct heading *heading, struct span record);

/* Adds those of another heading's comments that this one lacks. */
void heading_add_comments(struct heading *heading, const struct heading *other);

struct heading heading_copy(const struct heading *heading);
void heading_release(struct heading *heading);

#endif
