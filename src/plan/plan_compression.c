#include "plan/plan_compression.h"

#include "base/report.h"

/* How well a file is compressed is judged from this much of its text or, if it is not open, taken to be usual. */
#define RATIO_SAMPLE MIB
#define USUAL_RATIO 4.0

uint64_t plan_text_size(struct inputs *inputs) {
  if (!inputs->sizes_are_known || inputs->files[inputs->models[LEFT].file].metadata) return 0;
  if (!inputs_have_compression(inputs)) return inputs->total_size;
  const struct input_file *const model = inputs_look_at_model(inputs, LEFT);
  double ratio = USUAL_RATIO;
  if (model->decompressor) {
    (void)source_peek(model->source.bytes, RATIO_SAMPLE);
    ratio = decompressor_ratio(model->decompressor);
  }
  double size = 0;
  for (const struct input_file *file = inputs->files; file < inputs->files + inputs->count; file++)
    size += (double)file->size * (file->compression ? ratio : 1);
  return (uint64_t)size;
}

/* The compression of the input that the output is to replace, or NULL. */
static const struct compression_format *compression_in_place(const struct inputs *inputs) {
  for (const struct input_file *file = inputs->files; file < inputs->files + inputs->count; file++)
    if (file->compression && inputs_file_is(file, inputs->spec->output)) return file->compression;
  return NULL;
}

struct compression_choice plan_output_compression(struct inputs *inputs) {
  const struct job_spec *const spec = inputs->spec;
  if (spec->compression.format || !spec->output || job_spec_stores(spec)) return spec->compression;
  const struct compression_format *const by_suffix = compression_of_name(spec->output);
  /* A plain -o must write what GNU sort does. No such script names parts. */
  if (job_spec_splits(spec)) {
    if (by_suffix) compression_require(by_suffix, spec->output);
    return compression_by_default(by_suffix);
  }
  for (size_t file = 0; file < inputs->count; file++) {
    const bool is_unseen = !inputs->files[file].is_regular || strcmp(inputs->files[file].name, "-") == 0;
    if (is_unseen && (inputs->files[file].is_regular || (by_suffix && !inputs_have_compression(inputs))))
      (void)inputs_look(inputs, file);
  }
  const struct compression_format *format = compression_in_place(inputs);
  if (!format && inputs_have_compression(inputs)) format = by_suffix;
  if (!format && by_suffix && !spec->keeps_input_compressed)
    report_warning("warning: '%s' is written as plain text, since no input is compressed (give --compress-output)",
                   spec->output);
  if (format) compression_require(format, spec->output);
  return compression_by_default(format);
}
