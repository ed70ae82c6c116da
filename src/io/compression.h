/* The table of compressed file formats. Each is defined in a file of its own and listed in compression.c.
 *
 * In all of them a file is a series of members, each of which is a valid file itself. So threads can write members side
 * by side, and files can be joined with cat. */
#ifndef OVCSORT_IO_COMPRESSION_H
#define OVCSORT_IO_COMPRESSION_H

#include "io/source.h"

enum inflation { INFLATION_GOES_ON, INFLATION_MEMBER_ENDS, INFLATION_FAILS, INFLATION_NEEDS_DICTIONARY };

/* Optional, for members that state their own size, and so can be found without decoding them. */
struct sized_members {
  size_t header_size;
  /* The size of the member that starts with these `header_size` bytes, or 0 if it does not say. */
  size_t (*member_size)(const uint8_t *header);
  size_t (*text_size)(struct span member);
  /* Fills `text_size` bytes, or returns false. */
  bool (*inflate)(void *decoder, struct span member, uint8_t *text);
};

struct compression_format {
  const char *name;
  const char *written_as; /* for --help, if that is a variant with a name of its own; or NULL */
  const char *suffixes[3];
  const char
      *library; /* for the message if the program was built without it; then all functions but the next are NULL */

  /* Whether a file with this start may be in the format. Given `magic_size` bytes, whether it is. */
  bool (*may_start)(struct span start);
  size_t magic_size;
  bool allows_padding; /* zero bytes may follow a member */

  void *(*create_decoder)(void);
  /* Takes bytes from the front of `packed`, and appends to `text` within its capacity. After a member's end, it starts
   * the next. */
  enum inflation (*inflate)(void *decoder, struct span *packed, struct buffer *text);
  size_t (*decoder_memory)(const void *decoder);
  void (*destroy_decoder)(void *decoder);
  const struct sized_members *sized_members;

  int lowest_level;
  int default_level;
  int highest_level;
  size_t piece_size; /* of the text that is compressed at a time. It is fixed, so that the output depends on nothing
                        else */
  size_t (*encoder_memory)(int level);
  /* Appends members with the text. `encoder` is one thread's working memory, NULL at first. */
  void (*deflate)(void **encoder, int level, struct span text, struct buffer *packed);
  void (*destroy_encoder)(void *encoder); /* optional */
  struct span end_marker;                 /* that ends a complete file; perhaps empty */
};

/* How an output is compressed. All zero is not at all. */
struct compression_choice {
  const struct compression_format *format;
  int level;
};

/* The format, which may be NULL, at its default level. */
static inline struct compression_choice compression_by_default(const struct compression_format *format) {
  return (struct compression_choice){format, format ? format->default_level : 0};
}

/* NULL past the last. */
const struct compression_format *compression_format_at(size_t number);

/* These return NULL for plain text. The first reads no further than it must in order to tell. */
const struct compression_format *compression_of_source(struct source *source);
const struct compression_format *compression_of_name(const char *name);

/* Appends the names of all formats, or all their suffixes, as a list for a message. */
void compression_list(struct buffer *out, bool lists_suffixes);

/* Fails, naming the file, if the program was built without the format. */
void compression_require(const struct compression_format *format, const char *name);

/* Whether the two agree as far as both go. */
bool compression_magic_agrees(struct span start, const char *magic, size_t size);

#endif
