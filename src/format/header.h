/* What stands above an input's records and stays on top of the output:
 *
 *     [byte order mark] [sep= line] [comments] [title rows] [header rows] */
#ifndef OVCSORT_FORMAT_HEADER_H
#define OVCSORT_FORMAT_HEADER_H

#include "format/columns.h"
#include "format/compose.h"
#include "format/header_finder.h"
#include "format/record_format.h"
#include "format/record_source.h"
#include "io/text_encoder.h"
#include "io/utf16.h"

struct header_request {
  struct dialect dialect;
  struct header_wishes wishes;
  const char *const *comment_prefixes;
  size_t comment_prefix_count;
};

/* All zero is an empty one. */
struct header {
  struct buffer text;
  size_t comments_start;
  size_t comments_end;
  size_t names_start; /* of the header row that holds the names */
  size_t names_end;   /* before its terminator */
  bool has_names;
  bool omits_row_names; /* the records have a first field that the row does not name */
  size_t record_width;  /* `width`, or one more if all records end with a separator */
  size_t width;         /* the number of fields in that row or, without one, in the first record; 0 if not looked at */
  uint64_t value_names; /* see struct header_place */
  struct dialect dialect;
  enum text_encoding encoding;
};

static inline struct text_form header_text_form(const struct header *header) {
  return (struct text_form){header->encoding, header->dialect.groups_lines};
}

static inline bool header_is_wanted(const struct header_request *request) {
  return request->dialect.format->detects_dialect || request->wishes.rows > 0 || request->comment_prefix_count > 0;
}

/* Reads the header, leaving the source at its first record and with its format set. */
struct header header_read(struct record_source *source, const struct header_request *request);

/* The steps of which a record format makes its read_header. Each moves what it takes from the source to the header. */
void header_take(struct header *header, struct record_source *source, struct span text);
void header_take_byte_order_mark(struct header *header, struct record_source *source);
/* Returns the last comment without its prefix and terminator, or a span without bytes. */
struct span header_take_comments(struct header *header, struct record_source *source,
                                 const struct header_request *request);
void header_take_rows(struct header *header, struct record_source *source, struct header_place place,
                      struct span comment, bool needs_names);

/* The source's next line with its terminator, whatever quotes it holds. */
struct span header_peek_line(struct record_source *source);

struct span header_names_row(const struct header *header);

/* Working memory for making a new row of names out of the old one. */
struct names_draft {
  struct buffer old_row;
  struct fields old; /* split so that they match the fields of the records */
  struct composer names;
};

struct names_draft header_draft_names(const struct header *header);
void names_draft_release(struct names_draft *draft);

/* Puts the draft's names in the header, and releases the draft. */
void header_finish_names(struct header *header, struct names_draft *draft);

struct columns header_columns(const struct header *header);

/* Puts another record in place of the row of names, or at the end if there is none. */
void header_replace_names(struct header *header, struct span record);

/* With its terminator; empty if there is none. */
struct span header_last_comment(const struct header *header);

/* Adds those of another header's comments that this one lacks. */
void header_add_comments(struct header *header, const struct header *other);

struct header header_copy(const struct header *header);
void header_release(struct header *header);

#endif
