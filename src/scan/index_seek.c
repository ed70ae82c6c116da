#include "scan/index_seek.h"

#include <stdlib.h>

#include "base/report.h"
#include "plan/order_match.h"

/* A condition of the job, made to compare as the file's first key does. */
struct probe {
  struct predicate predicate;
  struct key place; /* of the text that the file's order goes by */
  bool is_prefix;   /* that is the whole line, and the condition's field is only its start */
  bool has_blanks;  /* the file's order counts the blanks before that text, and the condition does not */
};

static bool reads_alike(const struct key *a, const struct key *b) {
  return a->type == b->type && !((a->flags ^ b->flags) & ~(unsigned)(KEY_BLANKS | KEY_REVERSE)) &&
         grain_equal(a->grain, b->grain) && order_match_notations_agree(&a->notation, &b->notation);
}

/* Returns false if the file's order says nothing about the condition. */
static bool make_probe(const struct plan *plan, enum side side, const struct metadata *stored,
                       const struct predicate *own, struct probe *probe) {
  const struct ordering *const ordering = &stored->ordering;
  const struct dialect *const dialect = plan_dialect(plan, side);
  const bool asks_equal_text = !predicate_uses_key(own) && own->accepted == RELATION_EQUAL;
  if (own->pattern || own->value.size == 0 || own->accepted == RELATIONS_OTHER || !key_is_one_field(&own->key))
    return false;
  struct key first = {.last_field = KEY_TO_END, .flags = ordering->reverses_lines ? KEY_REVERSE : 0};
  if (ordering->key_count > 0) first = ordering->keys[0];
  if (ordering->key_count == 0 && !ordering->compares_lines) return false;
  const bool is_same_field = dialect->paths
                                 ? span_equal(columns_name(&stored->header.dialect.paths->names, first.first_field),
                                              columns_name(&dialect->paths->names, own->key.first_field))
                                 : first.first_field == own->key.first_field;
  const bool is_prefix = !first.is_cell && first.last_field != first.first_field;
  const bool is_bytes = !first.type && !(first.flags & KEY_FILTERS) && !plan->locale.collation;
  const bool has_blanks = dialect->separator == SEPARATOR_BLANKS && !(first.flags & KEY_SKIP_START_BLANKS) &&
                          !key_type_has(first.type, TRAIT_SKIPS_BLANKS);
  if (!is_same_field || first.skipped > 0 || first.taken > 0 || first.last_field < first.first_field ||
      ((is_prefix || has_blanks) && !is_bytes) || !(asks_equal_text || (!is_prefix && reads_alike(&first, &own->key))))
    return false;
  *probe = (struct probe){*own, first, is_prefix, has_blanks};
  probe->place.first_field = own->key.first_field;
  probe->place.last_field = dialect->paths ? own->key.first_field : first.last_field;
  probe->predicate.key = first;
  const unsigned swapped =
      (own->accepted & RELATION_EQUAL) | (own->accepted & RELATION_LESS) << 2 | (own->accepted & RELATION_GREATER) >> 2;
  if ((first.flags ^ own->key.flags) & KEY_REVERSE) probe->predicate.accepted = swapped;
  return true;
}

/* Where a record of the index stands. Only records of one class are in the order of their relations. */
struct standing {
  enum relation relation;
  struct span blanks; /* its class, with the next */
  enum value_kind kind;
};

static struct standing stand(const struct probe *probe, struct tester *tester, struct fields *fields,
                             struct span record) {
  fields_split(fields, record);
  struct span text = key_text(&probe->place, fields);
  const struct span bare = probe->has_blanks ? span_skip_blanks(text) : text;
  struct standing standing = {RELATION_NONE, span_between(text.bytes, bare.bytes), VALUE_NONE};
  if (!probe->place.type) standing.kind = fields_kind(fields, probe->place.first_field);
  if (!probe->has_blanks) standing.blanks = span_first(record, 0);
  text = probe->is_prefix ? span_first(bare, probe->predicate.value.size) : bare;
  /* After a control byte, a longer run of blanks could still follow. */
  const bool is_unclear = probe->has_blanks && (bare.size == 0 || bare.bytes[0] < ' ');
  if (!is_unclear && (standing.kind == VALUE_NONE || standing.kind == VALUE_STRING))
    standing.relation = tester_relate(tester, 0, text);
  return standing;
}

static bool may_match_between(unsigned accepted, struct standing low, struct standing high) {
  if (low.relation == RELATION_NONE || high.relation == RELATION_NONE || low.kind != high.kind ||
      !span_equal(low.blanks, high.blanks))
    return true;
  return accepted & (2 * (unsigned)high.relation - (unsigned)low.relation);
}

/* Clears `needed` for each stretch, from an entry of the index to the next, that cannot hold a match. */
static void rule_out(const struct plan *plan, enum side side, const struct probe *probe, const struct index *index,
                     bool *needed) {
  struct predicate ordered = probe->predicate;
  ordered.accepted = RELATION_LESS; /* so that it compares keys, and not only texts */
  const struct predicate_list list = {&ordered, 1, 1};
  struct tester tester;
  struct fields fields = {.dialect = *plan_dialect(plan, side), .wanted = ALL_FIELDS};
  if (!tester_init(&tester, &list, plan->orderings[side].environment, fields.dialect.terminator)) {
    struct standing low = stand(probe, &tester, &fields, buffer_span(&index->entries[0].record));
    for (size_t i = 1; i < index->count; i++) {
      const struct standing high = stand(probe, &tester, &fields, buffer_span(&index->entries[i].record));
      needed[i - 1] &= may_match_between(probe->predicate.accepted, low, high);
      low = high;
    }
  }
  tester_release(&tester);
  fields_release(&fields);
}

/* What precedes the first entry, or follows the last, has no bound. */
static void select_blocks(struct ovcfile_reader *reader, const struct index *index, const bool *needed) {
  if (index->entries[0].position > 0) ovcfile_reader_select(reader, 0, index->entries[0].block);
  for (size_t i = 0; i < index->count; i++)
    if (needed[i])
      ovcfile_reader_select(reader, index->entries[i].block,
                            i + 1 < index->count ? index->entries[i + 1].block : UINT64_MAX);
}

static void narrow(void *context, size_t number) {
  const struct job *const job = context;
  const struct plan *const plan = job->plan;
  const enum side side = inputs_side(job->inputs, number);
  struct input_file *const file = inputs_look(job->inputs, number);
  if (!file->reader || !ovcfile_reader_can_seek(file->reader) || strcmp(file->name, "-") == 0 ||
      !order_match_is_read_alike(plan, job->inputs, number))
    return;
  struct index index = {0};
  bool *needed = NULL;
  for (const struct predicate *own = plan->where[side].items; own < plan->where[side].items + plan->where[side].count;
       own++) {
    struct probe probe;
    if (!make_probe(plan, side, file->metadata, own, &probe)) continue;
    if (!needed) {
      inputs_put_down(job->inputs, number); /* Planning may have read into it. */
      if (!inputs_look(job->inputs, number)->reader) report_failure("'%s' has changed while it was read", file->name);
      index = ovcfile_reader_read_index(file->reader);
      needed = memset(memory_allocate(index.count + 1), true, index.count + 1);
    }
    if (index.count > 0) rule_out(plan, side, &probe, &index, needed);
  }
  if (needed && index.count > 0) {
    select_blocks(file->reader, &index, needed);
    file->source.line = 0;
  }
  free(needed);
  index_release(&index);
}

void index_seek_attach(struct job *job) {
  const struct job_spec *const spec = job->plan->spec;
  /* A part selects blocks by itself, and the other two must see every record. */
  if (spec->where.count == 0 || spec->part.count > 0 || spec->rejects || job_spec_check(spec)) return;
  job->inputs->narrow = narrow;
  job->inputs->narrow_context = job;
}
