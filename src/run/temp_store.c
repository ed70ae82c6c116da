#include "run/temp_store.h"

#include "os/resources.h"

#include <stdlib.h>

/* A device is judged anew after this many bytes or seconds of writing. Longer is steadier but reacts later. */
#define SAMPLE_BYTES (32 * MIB)
#define SAMPLE_SECONDS 0.25

/* What one core compresses in a second, roughly. A device that takes less than this is the bottleneck. */
#define COMPRESSION_SPEED 200e6

/* Free space below which compressing is prudent however small the input seems. */
#define LOW_SPACE (256 * MIB)

/* Descriptors to leave for an input and the output. */
enum { OTHER_DESCRIPTORS = 2 };

void temp_store_init(struct temp_store *store, const struct temp_options *options, size_t writers,
                     uint64_t expected_bytes) {
  *store = (struct temp_store){.options = *options,
                               .expected_bytes = expected_bytes,
                               .file_count = writers,
                               .loader_count = writers + 1,
                               .monitor = MONITOR_INITIALIZER};
  if (options->folder_count > writers) {
    const size_t free_descriptors = resources_free_descriptors(options->folder_count + OTHER_DESCRIPTORS);
    store->file_count = size_max(writers, size_excess(free_descriptors, OTHER_DESCRIPTORS));
  }
  store->files = memory_allocate_zeroed(store->file_count, sizeof *store->files);
  store->loader_codecs = memory_allocate_zeroed(store->loader_count, sizeof *store->loader_codecs);
}

void temp_store_destroy(struct temp_store *store) {
  for (size_t i = 0; i < store->file_count; i++) temp_file_close(&store->files[i].file);
  for (size_t i = 0; i < store->loader_count; i++) codec_release(&store->loader_codecs[i]);
  free(store->files);
  free(store->loader_codecs);
}

/* Compressing relieves the device, so it takes a clear margin to stop again. */
bool temp_device_is_slow(const struct device_sample *sample, bool was_slow) {
  return sample->blocked && (double)sample->bytes < sample->seconds * COMPRESSION_SPEED * (was_slow ? 2 : 1);
}

/* An input of unknown size is taken to be half read. Keys can make runs twice as large as their input. */
bool temp_space_is_short(uint64_t free_space, uint64_t written, uint64_t expected) {
  const uint64_t to_come = expected == 0 ? written : 2 * expected > written ? 2 * expected - written : 0;
  return free_space < to_come + LOW_SPACE;
}

static void decide_compression(struct store_file *file) {
  const struct temp_store *const store = file->store;
  bool compress = store->options.compression == COMPRESS_ZSTD;
  if (store->options.compression == COMPRESS_AUTO)
    compress = file->slow || temp_file_is_in_memory(&file->file) ||
               temp_space_is_short(temp_file_free_space(&file->file), store->bytes_written, store->expected_bytes);
  file->compress = compress;
}

struct store_file *temp_store_borrow(struct temp_store *store) {
  monitor_enter(&store->monitor);
  while (store->files[store->next_file % store->file_count].busy) store->next_file++;
  const size_t number = store->next_file++ % store->file_count;
  struct store_file *const file = &store->files[number];
  file->busy = true;
  monitor_leave(&store->monitor);
  if (!file->store) {
    file->store = store;
    file->file.folder = store->options.folders[number % store->options.folder_count];
    temp_file_open(&file->file);
    decide_compression(file);
  }
  return file;
}

void temp_store_return(struct store_file *file) {
  monitor_enter(&file->store->monitor);
  file->busy = false;
  monitor_leave(&file->store->monitor);
}

void temp_store_append(struct store_file *file, struct span text) {
  const long slept = thread_times_slept();
  const double start = thread_clock();
  temp_file_append(&file->file, text);
  file->store->bytes_written += text.size;
  file->sample.seconds += thread_clock() - start;
  file->sample.blocked |= thread_times_slept() != slept;
  file->sample.bytes += text.size;
  if (file->sample.bytes < SAMPLE_BYTES && file->sample.seconds < SAMPLE_SECONDS) return;
  file->slow = temp_device_is_slow(&file->sample, file->slow);
  file->sample = (struct device_sample){0};
  decide_compression(file);
}
