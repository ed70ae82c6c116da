/* The frame of a .ovc file: a signature, then checked and compressed sections. See ovcsort-format(5). */
#ifndef OVCSORT_OVCFILE_SECTION_H
#define OVCSORT_OVCFILE_SECTION_H

#include "io/codec.h"
#include "io/sink.h"
#include "io/source.h"

/* A release reads every version from the first to its latest. Whatever an older release would not understand, be it a
 * key type or a record format, needs a new version; so within a known version, an unknown value is damage. */
enum { OVCFILE_FIRST_VERSION = 1, OVCFILE_LATEST_VERSION = 3 };

enum section_kind {
  SECTION_DESCRIPTION = 1,
  SECTION_ROWS = 2,
  SECTION_COLUMNS = 3,
  SECTION_INDEX = 4,
  SECTION_END = 5
};

enum { SECTION_HEADER_SIZE = 24, SECTION_END_BODY_SIZE = 16 };

/* A body as it is stored. */
struct packed_body {
  struct buffer bytes;
  size_t size; /* once expanded */
};

/* Returns the body itself, or else the codec's buffer. */
struct span section_compress(struct span body, struct codec *codec);
void section_pack(struct packed_body *packed, struct span body, struct codec *codec);

struct section_writer {
  struct sink sink;
  uint64_t offset;
};

void section_write_signature(struct section_writer *writer, uint32_t version);
void section_write(struct section_writer *writer, enum section_kind kind, struct span stored, size_t size);

/* Whether the source, which is at its start, is a .ovc file, be it a damaged one. */
bool section_has_signature(struct source *source);

/* Set `source`; the rest starts as zero. Damage is reported and fatal. */
struct section_reader {
  struct source *source;
  uint64_t offset;         /* of the next section */
  uint64_t section_offset; /* of the last one read */
  struct codec codec;
  struct buffer body;
};

/* Returns the format version. */
uint32_t section_read_signature(struct section_reader *reader);

/* The size that the next section claims to have once it is expanded; 0 if it has no header. */
size_t section_peek_size(struct section_reader *reader);

/* Reads the next section into reader->body. */
enum section_kind section_read(struct section_reader *reader);

/* The same, but an index is only checked. It may hold several long records, and so is not taken into memory. */
enum section_kind section_read_or_skip_index(struct section_reader *reader);

/* Reports what is wrong with the last section read. */
_Noreturn void section_report_damage(const struct section_reader *reader, const char *fault);

#endif
