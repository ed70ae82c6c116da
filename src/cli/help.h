/* --help: the options, what the tables of key types, aggregates and compressed formats hold, and some examples. */
#ifndef OVCSORT_CLI_HELP_H
#define OVCSORT_CLI_HELP_H

void help_print(void);

#endif
