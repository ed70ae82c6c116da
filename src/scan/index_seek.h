/* Lets --where pass over most of a .ovc file, where it tests the file's first key.
 *
 * The file's index has some of its records. Between two of those the first key can only rise, so the relations of the
 * two to the value bound those of all records between. Only blocks that may hold a match are read, and their records
 * are still tested one by one. */
#ifndef OVCSORT_SCAN_INDEX_SEEK_H
#define OVCSORT_SCAN_INDEX_SEEK_H

#include "plan/job.h"

/* Has it done for each input that is opened from now on. */
void index_seek_attach(struct job *job);

#endif
