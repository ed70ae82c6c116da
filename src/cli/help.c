#include "cli/help.h"

#include "agg/function.h"
#include "base/report.h"
#include "cli/option_table.h"
#include "io/compression.h"
#include "key/type/key_type.h"

#include <stdio.h>

enum { SCREEN_WIDTH = 80, LIST_COLUMN = 13 };

/* Of which any item may start a new line. */
struct list {
  size_t column;
  struct buffer item;
};

static void start_list(struct list *list, const char *label) {
  printf("\n%-*s", LIST_COLUMN - 1, label);
  list->column = LIST_COLUMN - 1;
}

/* Prints list->item, and empties it. */
static void print_item(struct list *list) {
  if (list->column >= LIST_COLUMN) list->column += (size_t)printf(",");
  if (list->column + 1 + list->item.size >= SCREEN_WIDTH) start_list(list, "");
  list->column += (size_t)printf(" %s", buffer_string(&list->item));
  list->item.size = 0;
}

static void print_tables(void) {
  struct list list = {0};
  start_list(&list, "Key types:");
  for (size_t i = 0; key_type_at(i); i++) {
    const struct key_type *const type = key_type_at(i);
    if (type->name)
      buffer_print(&list.item, "%s", type->name);
    else
      buffer_print(&list.item, "%c (%s)", type->letter, type->sort_word);
    print_item(&list);
  }
  start_list(&list, "With steps:");
  for (size_t i = 0; key_type_at(i); i++) {
    if (!key_type_at(i)->coarsening) continue;
    buffer_print(&list.item, "%s", key_type_at(i)->coarsening->example);
    print_item(&list);
  }
  start_list(&list, "Aggregates:");
  for (size_t i = 0; aggregate_function_at(i); i++) {
    buffer_print(&list.item, "%s", aggregate_function_at(i)->name);
    print_item(&list);
  }
  start_list(&list, "Codecs:");
  for (size_t i = 0; compression_format_at(i); i++) {
    const struct compression_format *const format = compression_format_at(i);
    if (!format->create_decoder) continue;
    buffer_print(&list.item, "%s", format->name);
    if (format->written_as) buffer_print(&list.item, " (written as %s)", format->written_as);
    print_item(&list);
  }
  buffer_release(&list.item);
}

void help_print(void) {
  printf("Usage: %s [OPTION]... [FILE]...\n"
         "Sorts the lines or records of the FILEs, or of standard input (also -).\n",
         report_program_name());
  option_table_print();
  printf("\nKEY is FIELD[.BYTE][FLAGS][,FIELD[.BYTE][FLAGS]], counted from 1; without an end\n"
         "it runs to the end of the line. Field -1 is the last. FLAGS are letters of\n"
         "bdfgiMhnRrV, as above. With a header, KEY may be NAME[:FLAGS]. After a colon,\n"
         "FLAGS may name any type, as in -k when:date,r.\n"
         "CONDITION is a KEY, one of = != < <= > >= ~ !~, and a value or a pattern.\n");
  print_tables();
  printf("\n\nThe locale sets the order of text; LC_ALL=C gives the order of the bytes.\n"
         "Exit status: 0 on success, 1 if -c or -C finds disorder, 2 on an error.\n"
         "The manual: man ovcsort. Jobs from start to end: man ovcsort-examples.\n"
         "\nExamples:\n"
         "  ovcsort -k1,1 -k2,2n --compress-output -o sorted.bed.gz reads.bed\n"
         "  ovcsort --count --order-by=count:nr --limit=10 words\n"
         "  ovcsort --csv --where='amount>10' -k city --agg=count,sum:amount sales.csv\n"
         "  ovcsort --jsonl -k at:date/1h --agg=count events.jsonl\n");
}
