/* Reads a run back from its temp file, once. It checks every frame, and gives the file's space back as it goes. */
#ifndef OVCSORT_RUN_RUN_READER_H
#define OVCSORT_RUN_RUN_READER_H

#include "run/run.h"
#include "run/temp_store.h"

/* `filtered_size` is what went into the compressing program, or 0 if the run went through none. */
struct run_stream *run_reader_create(struct store_file *file, uint64_t start, uint64_t size, uint64_t filtered_size);

#endif
