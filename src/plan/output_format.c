#include "plan/output_format.h"

const struct output_format output_formats[OUTPUT_FORMATS] = {
    {.name = "text"},
    {.name = "ovc", .suffix = ".ovc", .blocks = SECTION_ROWS, .states_order = true},
    {.name = "ovc-columns", .blocks = SECTION_COLUMNS, .states_order = true}};
