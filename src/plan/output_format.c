#include "plan/output_format.h"

const struct output_format output_formats[OUTPUT_FORMATS] = {{.name = "text"},
                                                             {.name = "ovc", .suffix = ".ovc", .blocks = SECTION_ROWS},
                                                             {.name = "ovc-columns", .blocks = SECTION_COLUMNS}};

const struct output_format *output_format_of_name(const char *name) {
  const char *const suffix = name ? strrchr(name, '.') : NULL;
  for (size_t i = 0; suffix && i < OUTPUT_FORMATS; i++)
    if (output_formats[i].suffix && strcmp(suffix, output_formats[i].suffix) == 0) return &output_formats[i];
  return &output_formats[0];
}
