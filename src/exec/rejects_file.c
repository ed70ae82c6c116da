#include "exec/rejects_file.h"

#include "base/report.h"
#include "io/text_encoder.h"

void rejects_file_open(struct output_file *file, const struct inputs *inputs, const struct output_file *output) {
  const char *const name = inputs->spec->rejects;
  for (size_t i = 0; i < inputs->count; i++)
    if (inputs_file_is(&inputs->files[i], name))
      report_failure("--rejects=%s is also an input, and would overwrite it (give another file)", name);
  if (compression_of_name(name)) compression_require(compression_of_name(name), name);
  output_file_open(file, name, inputs->spec->temp.folders[0]);
  if (output_file_is_same(file, output)) report_failure("--rejects=%s is also the output (give another file)", name);
}

void rejects_file_finish(struct output_file *file, struct rejects *rejects, const struct plan *plan,
                         bool are_only_copy) {
  struct text_encoder encoder;
  text_encoder_init(&encoder, header_text_form(&plan->models[LEFT].header),
                    compression_by_default(compression_of_name(file->name)), 1, output_file_sink(file));
  const struct sink sink = {.write = text_encoder_write, .context = &encoder};
  for (enum side side = LEFT; side < plan->side_count; side++) {
    sink_write(sink, buffer_span(&plan->models[side].header.text));
    rejects_write(rejects, side, sink);
  }
  text_encoder_finish(&encoder);
  if (are_only_copy) output_file_sync(file);
  output_file_close(file);
  rejects_destroy(rejects);
}
