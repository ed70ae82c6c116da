/* The temp files of one sort, and the decision whether to compress what goes into them.
 *
 * A run is one extent of one file. There are only as many files as runs being written at once (or as folders), so
 * the number of runs does not bear on the descriptors needed. Files are created when first needed. */
#ifndef OVCSORT_RUN_TEMP_STORE_H
#define OVCSORT_RUN_TEMP_STORE_H

#include "io/codec.h"
#include "os/temp_file.h"
#include "os/thread.h"

#include <stdatomic.h>

enum compression { COMPRESS_AUTO, COMPRESS_NONE, COMPRESS_ZSTD };

struct temp_options {
  const char *const *folders; /* at least one; used in turn */
  size_t folder_count;
  enum compression compression;
  int level;
  const char *program; /* if not NULL, runs pass through it, and back through it with -d */
};

/* How a file's device has behaved over the last few megabytes. */
struct device_sample {
  uint64_t bytes;
  double seconds;
  bool blocked; /* the writes slept, rather than just losing their core to another thread */
};

struct store_file {
  struct temp_file file;
  struct temp_store *store;
  struct device_sample sample;
  atomic_bool compress;
  bool slow;
  bool busy;
};

struct temp_store {
  struct temp_options options;
  uint64_t expected_bytes; /* the input's size, or 0 if unknown */
  struct store_file *files;
  size_t file_count;
  size_t next_file;
  struct codec *loader_codecs;
  size_t loader_count;
  struct monitor monitor;
  atomic_uint_least64_t bytes_written;
  atomic_bool program_unusable;
  atomic_size_t largest_frame; /* uncompressed */
};

/* At most `writers` runs are written at a time, and loaders are numbered up to `writers` too. */
void temp_store_init(struct temp_store *store, const struct temp_options *options, size_t writers,
                     uint64_t expected_bytes);
void temp_store_destroy(struct temp_store *store);

/* Lends out a file, for one run to be appended to it. */
struct store_file *temp_store_borrow(struct temp_store *store);
void temp_store_return(struct store_file *file);
void temp_store_append(struct store_file *file, struct span text);

/* The rules of COMPRESS_AUTO. */
bool temp_device_is_slow(const struct device_sample *sample, bool was_slow);
bool temp_space_is_short(uint64_t free_space, uint64_t written, uint64_t expected);

#endif
