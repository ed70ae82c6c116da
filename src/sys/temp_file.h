/* Files without a name, mode 0600, which vanish with the process however it ends.
 * One thread at a time appends; any number read what has been appended. Errors are reported and fatal. */
#ifndef OVCSORT_SYS_TEMP_FILE_H
#define OVCSORT_SYS_TEMP_FILE_H

#include "sys/bytes.h"

struct temp_file {
  const char *folder; /* NULL unless open */
  int descriptor;
  uint64_t size;
};

/* Returns the descriptor of a new such file, or -1 with the cause in errno. */
int temp_file_create(const char *folder);

void temp_file_open(struct temp_file *file, const char *folder);
void temp_file_append(struct temp_file *file, struct span text);
void temp_file_read(const struct temp_file *file, void *bytes, size_t size, uint64_t offset);

/* Takes note of what another process has appended. */
void temp_file_measure(struct temp_file *file);

/* Gives the space of a part that will not be read again back to the file system, if it can take it. */
void temp_file_discard(const struct temp_file *file, uint64_t offset, uint64_t size);

/* Drops those pages of a stretch from the cache that are on the device. Only advice. */
void temp_file_uncache(const struct temp_file *file, uint64_t offset, uint64_t size);

/* Does nothing to a file that is not open. */
void temp_file_close(struct temp_file *file);

bool temp_file_is_in_memory(const struct temp_file *file);

/* Bytes free on the file's device; UINT64_MAX if it does not say. */
uint64_t temp_file_free_space(const struct temp_file *file);

_Noreturn void temp_file_report_damage(const struct temp_file *file);

#endif
