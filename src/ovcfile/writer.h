/* A sink that takes sorted records and writes a sorted file. The file depends on the records alone, not on how they
 * arrive or on the number of threads. */
#ifndef OVCSORT_OVCFILE_WRITER_H
#define OVCSORT_OVCFILE_WRITER_H

#include "ovcfile/metadata.h"
#include "ovcfile/section.h"

/* What each of its threads takes, roughly. */
#define STORED_WRITER_THREAD_MEMORY (4 * MIB)

/* `kind` is SECTION_ROWS or SECTION_COLUMNS. Writes the file's start at once. */
struct stored_writer *stored_writer_create(const struct description *description, enum section_kind kind,
                                           size_t threads, struct sink sink);

/* Takes whole records, with slack. */
void stored_writer_write(struct stored_writer *writer, struct span text);

/* Completes the file and frees the writer. */
void stored_writer_finish(struct stored_writer *writer);

#endif
