/* The two forms of a block of records. Each block can be read on its own.
 *
 * Both rest on a record's offset: how many of its leading key columns are those of the record before. Rows store
 * that number. Columns store each key column as runs, and a run ends exactly where a record's offset is not past its
 * column. So records turn into runs, and runs into records and their offsets, without a comparison. */
#ifndef OVCSORT_OVCFILE_BLOCKS_H
#define OVCSORT_OVCFILE_BLOCKS_H

#include "ovcfile/key_columns.h"
#include "ovcfile/section.h"

/* A block ends with the first record that reaches this many bytes of text. A longer record has a block to itself. */
#define BLOCK_TEXT_SIZE (256 * KIB)

/* One thread's working memory for encoding. */
struct block_encoder *block_encoder_create(const struct key_columns *columns);
void block_encoder_destroy(struct block_encoder *encoder);

/* Encodes whole records as SECTION_ROWS or SECTION_COLUMNS. The result is valid until the next call. */
struct span block_encode(struct block_encoder *encoder, enum section_kind kind, struct span text);

/* Encodes one record, without its terminator, as SECTION_ROWS. That takes a single copy of it. */
void block_encode_single(struct span record, struct buffer *body);

/* Appends the records to `text` and, if that is not NULL, the offset of each to `offsets`, in 32 bits. The body has
 * padding. Returns false if it is invalid. */
bool block_decode(const struct key_columns *columns, enum section_kind kind, struct span body, struct buffer *text,
                  struct buffer *offsets);

#endif
