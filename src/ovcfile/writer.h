/* A sink that takes sorted records and writes a .ovc file. The file depends on the records alone, not on how they
 * arrive or on the number of threads. */
#ifndef OVCSORT_OVCFILE_WRITER_H
#define OVCSORT_OVCFILE_WRITER_H

#include "ovcfile/metadata.h"
#include "ovcfile/section.h"

/* What each of its threads takes, roughly. */
#define OVCFILE_WRITER_THREAD_MEMORY (4 * MIB)

/* `kind` is SECTION_ROWS or SECTION_COLUMNS. Writes the file's start at once. */
struct ovcfile_writer *ovcfile_writer_create(const struct metadata *metadata, enum section_kind kind, size_t threads,
                                             struct sink sink);

/* Takes whole records, with padding. */
void ovcfile_writer_write(struct ovcfile_writer *writer, struct span text);

/* Completes the file and frees the writer. */
void ovcfile_writer_finish(struct ovcfile_writer *writer);

#endif
