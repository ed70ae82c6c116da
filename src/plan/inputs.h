/* The job's input files: checks them, opens them, reads their headers and makes sure that they go together.
 *
 * Files are opened as late as possible, and once if they cannot be opened again. Of two sides, the right input is file
 * 0, so that within a group its records come first. */
#ifndef OVCSORT_PLAN_INPUTS_H
#define OVCSORT_PLAN_INPUTS_H

#include "format/field_paths.h"
#include "format/scanner.h"
#include "io/decompressor.h"
#include "io/output_file.h"
#include "ovcfile/reader.h"
#include "plan/job_spec.h"
#include "plan/needs.h"

/* The only input of most jobs is the left one. */
enum side { LEFT, RIGHT, SIDES };

struct input_file {
  const char *name;
  uint64_t size;  /* as reported */
  uint64_t start; /* the sizes of the files before it */
  bool is_regular;
  const struct compression_format *compression; /* NULL for none, and for a pipe that has not been opened */
  bool is_spent;                                /* it has nothing left, and must not be opened again */

  size_t decoder_memory; /* as measured when it was last opened; else 0 */
  bool is_vetted;        /* it has been looked at for signs of a binary file */

  /* While it is open and nobody reads it yet: */
  struct record_source source;
  struct ovcfile_reader *reader;     /* NULL for text */
  struct decompressor *decompressor; /* or NULL */
  struct header header;
  bool is_empty;

  struct metadata *metadata; /* of a .ovc file that has been opened */
};

/* What the first input that is not empty sets for the others on its side. */
struct model {
  size_t file;
  const char *name; /* of that file */
  struct header_request request;
  struct span *names;
  struct header header;
  struct columns columns;
  struct field_paths *paths;     /* if the format has such */
  struct shared_quoting quoting; /* if the header's dialect points to it */
};

/* The names of its fields. */
static inline const struct columns *model_columns(const struct model *model) {
  return model->paths ? &model->paths->names : &model->columns;
}

struct inputs {
  const struct job_spec *spec;
  struct input_file *files;
  size_t count;
  size_t side_count;
  uint64_t total_size;
  bool sizes_are_known;
  bool drops_empty_rows; /* at the end of a table */
  bool sides_are_alike;  /* so that an empty one has the other's header */
  bool is_surveyed;
  struct decompressor_limits decompressor_limits;
  struct long_store *long_store; /* or NULL */
  struct model models[SIDES];
  struct output_file *output; /* is shown each input that is opened; or NULL */

  /* Optional: may limit a file to those of its parts that the job needs, before it is handed over. */
  void (*narrow)(void *context, size_t number);
  void *narrow_context;
};

/* Fails at once if a file cannot be read. Leaves nothing open. */
void inputs_init(struct inputs *inputs, const struct job_spec *spec, const struct key_needs *needs);
void inputs_release(struct inputs *inputs);

/* Has the output staged if it is one of the inputs, now or whenever one of them is opened later. */
void inputs_protect_from(struct inputs *inputs, struct output_file *output);

/* Returns false if the input is no regular file. */
bool inputs_file_status(const struct input_file *file, struct stat *status);

/* Whether an input is the regular file that this name means. */
bool inputs_file_is(const struct input_file *file, const char *name);

/* Whether any input that has been looked at is compressed. Regular files all have been. */
bool inputs_have_compression(const struct inputs *inputs);

/* How many of those are .ovc files. */
size_t inputs_count_stored(const struct inputs *inputs);

/* Whether total_size is the size of the text. */
static inline bool inputs_are_plain(const struct inputs *inputs) {
  return inputs->sizes_are_known && !inputs_have_compression(inputs) && inputs_count_stored(inputs) == 0;
}

/* Reads as much as it takes to fill in the models. */
void inputs_survey(struct inputs *inputs);

static inline enum side inputs_side(const struct inputs *inputs, size_t file) {
  return inputs->side_count > 1 && file == 0 ? RIGHT : LEFT;
}

/* The inputs of a side reach from its model to before this one. */
static inline size_t inputs_end_of_side(const struct inputs *inputs, enum side side) {
  return inputs->side_count > 1 ? inputs->models[side].file + 1 : inputs->count;
}

/* Reads the regular files for as long as it takes to know their quoting. That is needed in advance where several
 * processes must agree on it, or where it is written to a .ovc file before the last record has been read. */
void inputs_resolve_quoting(struct inputs *inputs);

/* Opens a file in order to look at it. inputs_put_down closes it again, if it can be opened a second time. */
struct input_file *inputs_look(struct inputs *inputs, size_t number);
void inputs_put_down(struct inputs *inputs, size_t number);

static inline struct input_file *inputs_look_at_model(struct inputs *inputs, enum side side) {
  return inputs_look(inputs, inputs->models[side].file);
}

/* Starts the scanner on up to `most` bytes of the side's model. It reads until there are `least`. */
void inputs_scan_model(struct inputs *inputs, enum side side, size_t least, size_t most, struct scanner *scanner);

/* Hands over the file's source, at its first record; or one that is not open, if it has nothing for this job. The
 * context is the inputs, as suits an input plan. Different threads may open different files at once. */
struct record_source inputs_open(void *context, size_t number);

#endif
