#include "cli/name_list.h"

#include "base/report.h"
#include "io/source.h"

void name_list_read(const char *path, struct buffer *names, struct job_spec *spec) {
  if (spec->input_count > 0)
    report_failure("'%s' is one operand too many: with --files0-from, all names come from the list", spec->inputs[0]);
  struct source *const source = source_open(path);
  buffer_assign(names, source_peek(source, SIZE_MAX));
  source_skip(source, names->size);
  source_close(source);
  if (names->size == 0) report_failure("the list of inputs '%s' is empty", path);
  const char *const list = buffer_string(names);
  size_t capacity = 0;
  for (const char *name = list; name < list + names->size; name += strlen(name) + 1) {
    if (!*name) report_failure("%s: name %zu in the list is empty", path, spec->input_count + 1);
    if (strcmp(name, "-") == 0)
      report_failure("%s: the name '-' cannot be in the list (for a file of that name, write ./-)", path);
    spec->inputs = memory_grow(spec->inputs, &capacity, spec->input_count + 1, sizeof *spec->inputs);
    spec->inputs[spec->input_count++] = name;
  }
}
