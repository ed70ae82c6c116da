/* The argument of --agg: FUNCTION[:FIELD[:TYPE]], with commas between. */
#ifndef OVCSORT_CLI_AGGREGATE_SYNTAX_H
#define OVCSORT_CLI_AGGREGATE_SYNTAX_H

#include "agg/aggregation.h"

/* Appends to the list, which points into the text. A bad one is reported and fatal. */
void aggregate_syntax_parse(const char *text, struct aggregation *list);

#endif
