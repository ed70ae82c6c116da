/* The output: standard output or a named file, which is checked at once but not changed until there is output.
 *
 * An output that is also an input is staged in a file without a name, and takes its place only when it is complete.
 * Errors are reported and fatal. */
#ifndef OVCSORT_IO_OUTPUT_FILE_H
#define OVCSORT_IO_OUTPUT_FILE_H

#include "io/sink.h"

#include "os/thread.h"

#include <sys/stat.h>

struct output_file {
  const char *name; /* NULL for standard output */
  const char *temp_folder;
  int descriptor;
  struct stat status;
  struct monitor monitor; /* guards the rest until the first write */
  bool has_begun;
  int stage;       /* where the bytes go meanwhile, or -1 */
  char *real_path; /* of the file that the stage is to replace; NULL if it must be copied in instead */
  char *stage_folder;
};

void output_file_open(struct output_file *file, const char *name, const char *temp_folder);

static inline bool output_file_is_regular(const struct output_file *file) { return S_ISREG(file->status.st_mode); }

/* Whether it is going to replace an input. */
static inline bool output_file_is_staged(const struct output_file *file) { return file->stage >= 0; }

/* Whether the two are one file, other than a device such as /dev/null or a terminal. */
bool output_file_is_same(const struct output_file *a, const struct output_file *b);

/* Stages the output if it is this open input; if it has been written to already, that is an error. Any thread may call
 * it. Only open files are compared, since a name can come to mean another file, and since opening a file for writing
 * can change its inode number, as on overlayfs. */
void output_file_protect_input(struct output_file *file, int input, const char *input_name);

struct sink output_file_sink(struct output_file *file);
/* Waits until what has been written would survive a crash. */
void output_file_sync(struct output_file *file);
void output_file_close(struct output_file *file);

/* Checks that everything printed to stdout has been written. */
void output_close_standard(void);

#endif
