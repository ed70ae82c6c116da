AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I$(srcdir)/src
# Gathering a struct's fields into a vector in order to store them takes longer than storing each.
AM_CFLAGS = -std=c11 -pthread -ffunction-sections -fno-tree-slp-vectorize \
  -Wall -Wextra -Wconversion -Wshadow -Wcast-qual -Wformat=2 -Wmissing-prototypes \
  -Wstrict-prototypes -Wundef -Wvla -Wwrite-strings
if WERROR
AM_CFLAGS += -Werror
endif

base_sources = \
  src/base/buffer.c \
  src/base/buffer.h \
  src/base/bytes.c \
  src/base/bytes.h \
  src/base/checksum.c \
  src/base/checksum.h \
  src/base/compiler.h \
  src/base/heap.c \
  src/base/heap.h \
  src/base/long_account.c \
  src/base/long_account.h \
  src/base/memory.c \
  src/base/memory.h \
  src/base/pattern.c \
  src/base/pattern.h \
  src/base/report.c \
  src/base/report.h \
  src/base/text_memory.c \
  src/base/text_memory.h \
  src/base/text_set.c \
  src/base/text_set.h \
  src/base/vector.c \
  src/base/vector.h \
  src/base/vector_kernel.h \
  src/base/vector_neon.c \
  src/base/vector_portable.c \
  src/base/vector_x86.c \
  src/base/work_count.c \
  src/base/work_count.h
os_sources = \
  src/os/child.c \
  src/os/child.h \
  src/os/fd.c \
  src/os/fd.h \
  src/os/filter.c \
  src/os/filter.h \
  src/os/resources.c \
  src/os/resources.h \
  src/os/signals.c \
  src/os/signals.h \
  src/os/temp_file.c \
  src/os/temp_file.h \
  src/os/thread.c \
  src/os/thread.h \
  src/os/work_queue.c \
  src/os/work_queue.h \
  src/os/work_timer.h
io_sources = \
  src/io/binary_kind.c \
  src/io/binary_kind.h \
  src/io/bzip2.c \
  src/io/charset.c \
  src/io/charset.h \
  src/io/codec.c \
  src/io/codec.h \
  src/io/compression.c \
  src/io/compression.h \
  src/io/compressor.c \
  src/io/compressor.h \
  src/io/decompressor.c \
  src/io/decompressor.h \
  src/io/gzip.c \
  src/io/lent_file.c \
  src/io/lent_file.h \
  src/io/long_text.c \
  src/io/long_text.h \
  src/io/ordered_writer.c \
  src/io/ordered_writer.h \
  src/io/output_file.c \
  src/io/output_file.h \
  src/io/part_files.c \
  src/io/part_files.h \
  src/io/part_name.c \
  src/io/part_name.h \
  src/io/sink.h \
  src/io/source.c \
  src/io/source.h \
  src/io/spool.c \
  src/io/spool.h \
  src/io/stage.c \
  src/io/stage.h \
  src/io/stash.c \
  src/io/stash.h \
  src/io/text_encoder.c \
  src/io/text_encoder.h \
  src/io/utf16.c \
  src/io/utf16.h \
  src/io/xz.c \
  src/io/zstandard.c
ovc_sources = \
  src/ovc/code.h \
  src/ovc/loser_tree.c \
  src/ovc/loser_tree.h \
  src/ovc/row.c \
  src/ovc/row.h
run_sources = \
  src/run/block.h \
  src/run/block_pool.c \
  src/run/block_pool.h \
  src/run/block_writer.c \
  src/run/block_writer.h \
  src/run/frame_format.h \
  src/run/run.c \
  src/run/run.h \
  src/run/run_reader.c \
  src/run/run_reader.h \
  src/run/run_writer.c \
  src/run/run_writer.h \
  src/run/temp_store.c \
  src/run/temp_store.h \
  src/run/woven_run.c \
  src/run/woven_run.h
sort_sources = \
  src/sort/batch.h \
  src/sort/batch_sort.c \
  src/sort/batch_sort.h \
  src/sort/batch_ties.c \
  src/sort/batch_ties.h \
  src/sort/batch_words.c \
  src/sort/batch_words.h \
  src/sort/budget.c \
  src/sort/budget.h \
  src/sort/merge.c \
  src/sort/merge.h \
  src/sort/merge_partition.c \
  src/sort/merge_partition.h \
  src/sort/merge_passes.c \
  src/sort/merge_passes.h \
  src/sort/mini_run.c \
  src/sort/mini_run.h \
  src/sort/range_cutter.c \
  src/sort/range_cutter.h \
  src/sort/read_ahead.c \
  src/sort/read_ahead.h \
  src/sort/replacement_selection.c \
  src/sort/replacement_selection.h \
  src/sort/sorter.c \
  src/sort/sorter.h \
  src/sort/sweep.c \
  src/sort/sweep.h \
  src/sort/word_ranges.c \
  src/sort/word_ranges.h \
  src/sort/word_sort.c \
  src/sort/word_sort.h
format_sources = \
  src/format/chunk.c \
  src/format/chunk.h \
  src/format/chunk_reader.c \
  src/format/chunk_reader.h \
  src/format/column_map.c \
  src/format/column_map.h \
  src/format/columns.c \
  src/format/columns.h \
  src/format/compose.c \
  src/format/compose.h \
  src/format/csv.c \
  src/format/csv_quotes.c \
  src/format/csv_quotes.h \
  src/format/csv_sniffer.c \
  src/format/csv_sniffer.h \
  src/format/csv_standard.c \
  src/format/csv_standard.h \
  src/format/dialect.h \
  src/format/field_columns.c \
  src/format/field_columns.h \
  src/format/field_columns_x86.c \
  src/format/field_paths.c \
  src/format/field_paths.h \
  src/format/fields.c \
  src/format/fields.h \
  src/format/finding.c \
  src/format/finding.h \
  src/format/footer.c \
  src/format/footer.h \
  src/format/header.c \
  src/format/header.h \
  src/format/header_finder.c \
  src/format/header_finder.h \
  src/format/json_canonical.c \
  src/format/json_canonical.h \
  src/format/json_scanner.c \
  src/format/json_scanner.h \
  src/format/jsonl.c \
  src/format/line_groups.c \
  src/format/line_groups.h \
  src/format/lookahead.c \
  src/format/lookahead.h \
  src/format/missing.c \
  src/format/missing.h \
  src/format/mixed_line_ends.c \
  src/format/mixed_line_ends.h \
  src/format/projection.c \
  src/format/projection.h \
  src/format/quoting_evidence.c \
  src/format/quoting_evidence.h \
  src/format/record_check.c \
  src/format/record_check.h \
  src/format/record_format.c \
  src/format/record_format.h \
  src/format/record_source.h \
  src/format/record_walk.c \
  src/format/record_walk.h \
  src/format/sample.c \
  src/format/sample.h \
  src/format/scanner.c \
  src/format/scanner.h \
  src/format/slice.c \
  src/format/slice.h \
  src/format/text.c
key_sources = \
  src/key/batch_encoder.c \
  src/key/batch_encoder.h \
  src/key/collation/collation.c \
  src/key/collation/collation.h \
  src/key/collation/collation_elements.c \
  src/key/collation/collation_elements.h \
  src/key/collation/collation_rank.c \
  src/key/collation/collation_rank.h \
  src/key/content_key.c \
  src/key/content_key.h \
  src/key/encoder.c \
  src/key/encoder.h \
  src/key/encoding.h \
  src/key/long_index.c \
  src/key/long_index.h \
  src/key/long_key.c \
  src/key/long_key.h \
  src/key/predicate.c \
  src/key/predicate.h \
  src/key/random_key.h \
  src/key/sort_key.h \
  src/key/spec/key.h \
  src/key/spec/key_locale.c \
  src/key/spec/key_locale.h \
  src/key/spec/key_spelling.c \
  src/key/spec/key_spelling.h \
  src/key/spec/levels.c \
  src/key/spec/levels.h \
  src/key/spec/notation.h \
  src/key/spec/ordering.c \
  src/key/spec/ordering.h \
  src/key/spec/salt.c \
  src/key/spec/salt.h \
  src/key/ties.c \
  src/key/ties.h \
  src/key/type/calendar.c \
  src/key/type/calendar.h \
  src/key/type/cell_number.c \
  src/key/type/cell_number.h \
  src/key/type/cell_text.c \
  src/key/type/cell_text.h \
  src/key/type/date.c \
  src/key/type/date.h \
  src/key/type/date_format.c \
  src/key/type/date_format.h \
  src/key/type/date_grain.c \
  src/key/type/date_grain.h \
  src/key/type/date_sightings.c \
  src/key/type/date_sightings.h \
  src/key/type/date_type.c \
  src/key/type/decimal_mark.c \
  src/key/type/decimal_mark.h \
  src/key/type/decimal_words.c \
  src/key/type/digits.h \
  src/key/type/general_number.c \
  src/key/type/general_number.h \
  src/key/type/human_number.c \
  src/key/type/integer_words.c \
  src/key/type/ip_type.c \
  src/key/type/key_type.c \
  src/key/type/key_type.h \
  src/key/type/length_type.c \
  src/key/type/levels_type.c \
  src/key/type/magnitude.c \
  src/key/type/magnitude.h \
  src/key/type/month.c \
  src/key/type/number.c \
  src/key/type/number.h \
  src/key/type/number_grain.c \
  src/key/type/number_grain.h \
  src/key/type/number_keys.c \
  src/key/type/number_keys.h \
  src/key/type/number_keys_x86.c \
  src/key/type/number_type.c \
  src/key/type/random_order.c \
  src/key/type/version.c \
  src/key/type/version.h \
  src/key/type/word_codec.h \
  src/key/value_encoder.c \
  src/key/value_encoder.h
ovcfile_sources = \
  src/ovcfile/blocks.c \
  src/ovcfile/blocks.h \
  src/ovcfile/index.c \
  src/ovcfile/index.h \
  src/ovcfile/key_columns.c \
  src/ovcfile/key_columns.h \
  src/ovcfile/metadata.c \
  src/ovcfile/metadata.h \
  src/ovcfile/reader.c \
  src/ovcfile/reader.h \
  src/ovcfile/section.c \
  src/ovcfile/section.h \
  src/ovcfile/varint.h \
  src/ovcfile/writer.c \
  src/ovcfile/writer.h
agg_sources = \
  src/agg/aggregation.c \
  src/agg/aggregation.h \
  src/agg/count.c \
  src/agg/count.h \
  src/agg/decimal.c \
  src/agg/decimal.h \
  src/agg/distinct.c \
  src/agg/function.c \
  src/agg/function.h \
  src/agg/item.h \
  src/agg/list.c \
  src/agg/pick.c \
  src/agg/quantile.c \
  src/agg/short_decimal.c \
  src/agg/short_decimal.h \
  src/agg/stddev.c \
  src/agg/sum.c
plan_sources = \
  src/plan/bind.c \
  src/plan/bind.h \
  src/plan/bind_fields.c \
  src/plan/bind_fields.h \
  src/plan/bind_notations.c \
  src/plan/bind_notations.h \
  src/plan/bind_results.c \
  src/plan/bind_results.h \
  src/plan/counters.h \
  src/plan/division.c \
  src/plan/division.h \
  src/plan/early_fields.c \
  src/plan/early_fields.h \
  src/plan/infer_formats.c \
  src/plan/infer_formats.h \
  src/plan/inputs.c \
  src/plan/inputs.h \
  src/plan/job.c \
  src/plan/job.h \
  src/plan/job_spec.h \
  src/plan/likely_mistakes.c \
  src/plan/likely_mistakes.h \
  src/plan/needs.h \
  src/plan/order_match.c \
  src/plan/order_match.h \
  src/plan/output_format.c \
  src/plan/output_format.h \
  src/plan/path_lookup.c \
  src/plan/path_lookup.h \
  src/plan/plan.h \
  src/plan/plan_compression.c \
  src/plan/plan_compression.h \
  src/plan/planner.c \
  src/plan/planner.h \
  src/plan/record_length.c \
  src/plan/record_length.h \
  src/plan/result_plan.h \
  src/plan/row_layout.c \
  src/plan/row_layout.h \
  src/plan/strategy.h \
  src/plan/strategy_choice.c \
  src/plan/strategy_choice.h \
  src/plan/tie_rate.c \
  src/plan/tie_rate.h \
  src/plan/word_choice.c \
  src/plan/word_choice.h
scan_sources = \
  src/scan/exchange.c \
  src/scan/exchange.h \
  src/scan/filter.c \
  src/scan/filter.h \
  src/scan/group_rows.c \
  src/scan/group_rows.h \
  src/scan/group_table.c \
  src/scan/group_table.h \
  src/scan/group_vector.c \
  src/scan/group_vector.h \
  src/scan/grouping.c \
  src/scan/grouping.h \
  src/scan/hot_records.c \
  src/scan/hot_records.h \
  src/scan/index_seek.c \
  src/scan/index_seek.h \
  src/scan/input_scan.c \
  src/scan/input_scan.h \
  src/scan/line_counter.c \
  src/scan/line_counter.h \
  src/scan/merge_rows.c \
  src/scan/merge_rows.h \
  src/scan/merge_scan.c \
  src/scan/merge_scan.h \
  src/scan/merge_tail.c \
  src/scan/merge_tail.h \
  src/scan/order_check.c \
  src/scan/order_check.h \
  src/scan/parse_errors.c \
  src/scan/parse_errors.h \
  src/scan/range_partition.c \
  src/scan/range_partition.h \
  src/scan/rejects.c \
  src/scan/rejects.h \
  src/scan/row_encoder.c \
  src/scan/row_encoder.h \
  src/scan/segments.c \
  src/scan/segments.h \
  src/scan/short_record.c \
  src/scan/short_record.h \
  src/scan/word_scan.c \
  src/scan/word_scan.h
op_sources = \
  src/op/aggregate.c \
  src/op/all_repeated.c \
  src/op/chain.c \
  src/op/chain.h \
  src/op/consumer.c \
  src/op/consumer.h \
  src/op/count.c \
  src/op/diff.c \
  src/op/emit.c \
  src/op/emit.h \
  src/op/frames.h \
  src/op/group_handoff.c \
  src/op/group_handoff.h \
  src/op/groups.c \
  src/op/groups.h \
  src/op/join_columns.c \
  src/op/join_columns.h \
  src/op/leaders.c \
  src/op/leaders.h \
  src/op/merge_join.c \
  src/op/operator.c \
  src/op/operator.h \
  src/op/part_namer.c \
  src/op/part_namer.h \
  src/op/per_group.c \
  src/op/plain.c \
  src/op/result.c \
  src/op/result.h \
  src/op/result_rows.c \
  src/op/result_rows.h \
  src/op/result_scan.c \
  src/op/result_scan.h \
  src/op/set.c \
  src/op/unique.c \
  src/op/word_emit.c \
  src/op/word_emit.h
exec_sources = \
  src/exec/annotation.c \
  src/exec/annotation.h \
  src/exec/execute.c \
  src/exec/execute.h \
  src/exec/explain.c \
  src/exec/explain.h \
  src/exec/front_ends.c \
  src/exec/front_ends.h \
  src/exec/output.c \
  src/exec/output.h \
  src/exec/rejects_file.c \
  src/exec/rejects_file.h \
  src/exec/stats.h
cli_sources = \
  src/cli/aggregate_syntax.c \
  src/cli/aggregate_syntax.h \
  src/cli/arguments.c \
  src/cli/arguments.h \
  src/cli/conflicts.c \
  src/cli/conflicts.h \
  src/cli/debug_warnings.c \
  src/cli/debug_warnings.h \
  src/cli/help.c \
  src/cli/help.h \
  src/cli/key_syntax.c \
  src/cli/key_syntax.h \
  src/cli/name_list.c \
  src/cli/name_list.h \
  src/cli/option_table.c \
  src/cli/option_table.h \
  src/cli/options.c \
  src/cli/options.h \
  src/cli/progress.c \
  src/cli/progress.h \
  src/cli/select_syntax.c \
  src/cli/select_syntax.h \
  src/cli/statistics.c \
  src/cli/statistics.h
library_sources = $(base_sources) $(os_sources) $(io_sources) $(ovc_sources) $(run_sources) $(sort_sources) $(format_sources) \
  $(key_sources) $(ovcfile_sources) $(agg_sources) $(plan_sources) $(scan_sources) $(op_sources) $(exec_sources) $(cli_sources)

bin_PROGRAMS = ovcsort
ovcsort_SOURCES = src/cli/main.c $(library_sources)

dist_bin_SCRIPTS = scripts/ovcsort-slurm
dist_man_MANS = man/ovcsort.1 man/ovcsort-slurm.1 man/ovcsort-format.5 man/ovcsort-examples.7 man/ovcsort-internals.7 \
  man/ovcsort-performance.7

bash_completion = $(DESTDIR)$(datadir)/bash-completion/completions
zsh_completion = $(DESTDIR)$(datadir)/zsh/site-functions

# Sets $name, for --program-prefix and its kin.
name_of = name=$$(echo $$unchanged | sed '$(transform)')

install-data-local:
	$(MKDIR_P) "$(bash_completion)" "$(zsh_completion)"
	unchanged=ovcsort; $(name_of); \
	sed "s/-F _ovcsort ovcsort/-F _ovcsort $$name/" $(srcdir)/scripts/completion.bash >"$(bash_completion)/$$name" && \
	sed "s/^#compdef ovcsort/#compdef $$name/" $(srcdir)/scripts/completion.zsh >"$(zsh_completion)/_$$name" && \
	chmod 644 "$(bash_completion)/$$name" "$(zsh_completion)/_$$name"

uninstall-local:
	unchanged=ovcsort; $(name_of); rm -f "$(bash_completion)/$$name" "$(zsh_completion)/_$$name"

installcheck-local:
	unchanged=ovcsort; $(name_of); \
	test "$$(printf 'b\na\n' | "$(DESTDIR)$(bindir)/$$name")" = "$$(printf 'a\nb')" && \
	ls "$(DESTDIR)$(mandir)/man1/$$name.1" "$(bash_completion)/$$name" "$(zsh_completion)/_$$name" >/dev/null
	unchanged=ovcsort-slurm; $(name_of); test "$$("$(DESTDIR)$(bindir)/$$name" --version)" = '$(PACKAGE_STRING)'

# The tests mostly use a checked build, which recomputes every offset-value code and counts comparisons.
checked_cppflags = $(AM_CPPFLAGS) -DOVCSORT_CHECKED=1
check_LIBRARIES = libchecked.a
libchecked_a_SOURCES = $(library_sources)
libchecked_a_CPPFLAGS = $(checked_cppflags)

check_PROGRAMS = ovcsort-checked core-tests bench-data
ovcsort_checked_SOURCES = src/cli/main.c
ovcsort_checked_CPPFLAGS = $(checked_cppflags)
ovcsort_checked_LDADD = libchecked.a

core_test_sources = \
  tests/base/vectors.c \
  tests/cli/abbreviations.c \
  tests/core/check.h \
  tests/core/main.c \
  tests/key/cells.c \
  tests/key/keys.c \
  tests/key/words.c \
  tests/op/operators.c \
  tests/os/resources.c \
  tests/ovc/codes.c \
  tests/scan/line_counter.c \
  tests/sort/batches.c \
  tests/sort/words.c
core_tests_SOURCES = $(core_test_sources)
core_tests_CPPFLAGS = $(checked_cppflags)
core_tests_LDADD = libchecked.a -lm

inject.so: tests/faults/inject.c
	$(AM_V_CC)$(CC) $(AM_CPPFLAGS) $(AM_CFLAGS) -O1 -shared -fPIC -o $@ $(srcdir)/tests/faults/inject.c -ldl

test-programs: $(check_PROGRAMS) inject.so

check-local: test-programs
	$(srcdir)/tests/run . $(TEST_ARGUMENTS)

# These need clang, and CFLAGS with -fsanitize-coverage.
fuzzers: libchecked.a
	$(AM_V_CC)for target in $(srcdir)/tests/fuzz/*.c; do \
	  $(CC) $(checked_cppflags) $(AM_CFLAGS) $(CFLAGS) -fsanitize=fuzzer -o fuzz-$$(basename $$target .c) $$target \
	    libchecked.a $(LIBS) || exit; \
	done

.PHONY: test-programs fuzzers

EXTRA_PROGRAMS = bench-dilate bench-ovc bench-sum
bench_dilate_SOURCES = scripts/bench-dilate.c
bench_data_SOURCES = scripts/bench-data.c
bench_data_LDADD = -lm
bench_ovc_SOURCES = scripts/bench-ovc.c $(base_sources) $(os_sources) $(ovc_sources)
bench_sum_SOURCES = scripts/bench-sum.c $(base_sources) $(os_sources)

test_files = \
  tests/cli/options.bats \
  tests/cli/release_1_0.bats \
  tests/examples.bats \
  tests/exec/differential.bats \
  tests/exec/split.bats \
  tests/exec/strategy.bats \
  tests/faults/inject.c \
  tests/faults/sweep.py \
  tests/fixtures/odd-records-1.1.ovc \
  tests/fixtures/outdated-1.1-addresses.ovc \
  tests/fixtures/outdated-1.1-sizes.ovc \
  tests/fixtures/outdated-v1.ovc \
  tests/fixtures/v1-columns.ovc \
  tests/fixtures/v1-columns.txt \
  tests/fixtures/v1-csv.ovc \
  tests/fixtures/v1-csv.txt \
  tests/fixtures/v1-en_US.ovc \
  tests/fixtures/v1-en_US.txt \
  tests/fixtures/v1-lines.ovc \
  tests/fixtures/v1-lines.txt \
  tests/fixtures/v1-utf16.ovc \
  tests/fixtures/v1-utf16.txt \
  tests/fixtures/v1-zero.ovc \
  tests/fixtures/v1-zero.txt \
  tests/fixtures/v2-csv.ovc \
  tests/fixtures/v2-csv.txt \
  tests/fixtures/v2-jsonl.ovc \
  tests/fixtures/v2-jsonl.txt \
  tests/fixtures/v2-levels.ovc \
  tests/fixtures/v2-levels.txt \
  tests/fixtures/v3-keys.ovc \
  tests/fixtures/v3-keys.txt \
  tests/fixtures/v3-reads.ovc \
  tests/fixtures/v3-reads.txt \
  tests/format/csv.bats \
  tests/format/headers.bats \
  tests/format/jsonl.bats \
  tests/format/line_groups.bats \
  tests/format/standard.bats \
  tests/fuzz/csv.c \
  tests/fuzz/date.c \
  tests/fuzz/json.c \
  tests/fuzz/key_syntax.c \
  tests/fuzz/number.c \
  tests/fuzz/seeds/date \
  tests/fuzz/seeds/description \
  tests/fuzz/seeds/json \
  tests/fuzz/seeds/key \
  tests/fuzz/seeds/name \
  tests/fuzz/seeds/number \
  tests/fuzz/seeds/rows \
  tests/fuzz/seeds/table \
  tests/fuzz/seeds/week \
  tests/fuzz/sorted_file.c \
  tests/fuzz/target.h \
  tests/helpers.bash \
  tests/io/binary_files.bats \
  tests/io/compression.bats \
  tests/key/cell_values.bats \
  tests/key/keys.bats \
  tests/key/locales.bats \
  tests/key/named_types.bats \
  tests/leaks.txt \
  tests/models/combinations.py \
  tests/models/dialects.py \
  tests/models/examples.py \
  tests/models/gnu.py \
  tests/models/harness.py \
  tests/models/json_lines.py \
  tests/models/operators.py \
  tests/models/records.py \
  tests/models/rejects.py \
  tests/models/selections.py \
  tests/models/standard.py \
  tests/models/tables.py \
  tests/models/whole_jobs.py \
  tests/op/diff.bats \
  tests/op/operators.bats \
  tests/op/results.bats \
  tests/op/selections.bats \
  tests/op/shuffle.bats \
  tests/op/whole_jobs.bats \
  tests/os/faults.bats \
  tests/os/hosts.bats \
  tests/ovcfile/sorted_files.bats \
  tests/project.bats \
  tests/run \
  tests/scan/merge.bats \
  tests/scan/rejects.bats \
  tests/scripts/slurm_driver.bats \
  tests/scripts/slurm_stand_ins.bash \
  tests/sort/engine.bats \
  tests/suites/memcheck.bats \
  tests/suites/slurm.bats
EXTRA_DIST = $(test_files) scripts/bench scripts/bench_workloads.py scripts/build scripts/build-deb scripts/debian \
  scripts/completion.bash \
  scripts/completion.zsh scripts/install-packages scripts/test scripts/try
CLEANFILES = $(EXTRA_PROGRAMS) inject.so ovcsort-emulated

clean-local:
	rm -rf locales fuzz-*
