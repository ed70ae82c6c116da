/* UTF-16 files are sorted as UTF-8, and turned back on the way out. The byte order mark is converted with the rest. */
#ifndef OVCSORT_IO_UTF16_H
#define OVCSORT_IO_UTF16_H

#include "io/sink.h"
#include "io/source.h"

/* The values are stored in .ovc files. */
enum text_encoding { ENCODING_BYTES = 0, ENCODING_UTF16_LITTLE = 1, ENCODING_UTF16_BIG = 2 };

/* If the source starts with a UTF-16 byte order mark, makes it yield UTF-8. */
enum text_encoding utf16_detect(struct source *source);

/* Takes whole UTF-8 characters and writes UTF-16. */
struct utf16_writer *utf16_writer_create(enum text_encoding encoding, struct sink next);
void utf16_writer_write(struct utf16_writer *writer, struct span text);
void utf16_writer_destroy(struct utf16_writer *writer);

#endif
