/* Puts the functions that a small sort runs side by side, with our own constants, since touching a page takes longer
 * than running it. Made by scripts/order-functions.
 * A name that is missing or out of date costs only a few microseconds. */
SECTIONS {
  .text.small_sort : {
    *crt1.o(.text) *crtbegin*.o(.text) EXCLUDE_FILE(*.a:*) *(.rodata .rodata.*)
    *(.text.add_leaf .text.allotment_make .text.batch_sort .text.batch_sorter_make .text.batch_sorter_memory_size
      .text.block_pool_abandon .text.block_pool_destroy .text.block_pool_init .text.block_pool_release
      .text.block_pool_take_run .text.block_writer_append_any .text.block_writer_flush .text.budget_input_bytes_after
      .text.budget_make .text.budget_merge .text.buffer_append .text.buffer_drop_front .text.buffer_grow
      .text.buffer_release .text.buffer_reset .text.cell_trouble_warn .text.check_against_model .text.close_block
      .text.close_reader .text.codec_memory .text.codec_release .text.collator_release .text.columns_release
      .text.conflicts_refuse .text.consume_records .text.cut_at_limit .text.decimal_keys_version .text.destroy_selection
      .text.discarder_destroy .text.encoder_init .text.encoder_release .text.enter_next_block .text.execute
      .text.feeder_source .text.fetch .text.field_columns_version .text.fields_release .text.fill_batch .text.find_avx*
      .text.find_pages .text.finding_fail_if_found .text.finding_release .text.finish_reading .text.generate_runs
      .text.heading_columns .text.heading_copy .text.heading_read .text.heading_release .text.heap_release
      .text.idle_memory_discard .text.input_init .text.input_next .text.input_release .text.inputs_init
      .text.inputs_look .text.inputs_open .text.inputs_release .text.inputs_survey .text.integer_keys_version
      .text.io_close .text.io_guard_standard_descriptors .text.io_open .text.io_read_at .text.io_write_all
      .text.is_below_row .text.key_locale_init .text.key_locale_read_for .text.key_locale_release .text.key_plan_settle
      .text.key_syntax_flag .text.key_syntax_flags_conflict .text.lane_begin .text.lane_end .text.loser_tree_build
      .text.loser_tree_release .text.loser_tree_reset .text.loser_tree_set_leaf .text.measure_width
      .text.memory_allocate .text.memory_allocate_private .text.memory_allocate_zeroed .text.memory_grow
      .text.memory_resize .text.memory_unmap .text.merge_add .text.merge_advance_slowly .text.merge_init
      .text.merge_ranges .text.merge_release .text.merge_restart .text.merge_runs .text.merge_start .text.mini_run_write
      .text.monitor_enter_eagerly .text.notation_settle .text.open_block .text.open_reader .text.options_parse
      .text.options_release .text.ordered_writer_create .text.ordered_writer_finish .text.ordered_writer_lane
      .text.ordering_flags .text.ordering_has_collated_keys .text.output_file_close .text.output_file_open
      .text.output_file_sink .text.output_finish .text.output_init .text.output_sink .text.parse_keys
      .text.quick_keys_init .text.quick_keys_release .text.range_plan_create .text.range_plan_destroy
      .text.range_plan_next .text.rank_avx* .text.rank_into .text.read_ahead_begin_range .text.read_ahead_create
      .text.read_ahead_destroy .text.read_ahead_finish_range .text.reclaimer_advance .text.reclaimer_init
      .text.reclaimer_pool_of .text.reclaimer_release .text.reduce_runs .text.relay_take_leftover
      .text.report_set_program_name .text.row_copy_assign .text.row_maker_init .text.row_maker_release
      .text.run_list_add .text.run_list_add_all .text.run_list_release .text.run_pass .text.scanner_refill
      .text.scanner_start .text.scanner_whole_size .text.seating_keep_apart .text.seating_leave .text.seating_take
      .text.section_has_signature .text.selection_add .text.selection_cutoff_word .text.selection_destroy
      .text.selection_drop_surplus .text.selection_has_room .text.selection_init .text.selection_spill_count
      .text.set_model .text.set_next .text.shape_for .text.shared_with_row.* .text.sort_small_group.* .text.sorter_sort
      .text.source_claim .text.source_close .text.source_open .text.source_peek .text.source_position .text.source_read
      .text.spill .text.start.* .text.startup.main .text.stored_order_allows_merge .text.stored_reader_attach
      .text.submit_buffer .text.take_buffer .text.task_init .text.task_init_encoder .text.task_input_plan
      .text.task_plan .text.task_release .text.team_join .text.team_run .text.team_run_each .text.team_start
      .text.team_take_part .text.temp_file_close .text.temp_store_destroy .text.temp_store_init .text.turnstile_enter
      .text.turnstile_leave .text.vector_native_version .text.vector_select .text.write_mini_run .text.write_output
      .text.write_ready .text.write_records .text.write_text .text.write_usual_rows)
    *(.text.add_collated .text.add_rows .text.batch_settle_ties .text.collation_compare .text.collation_create
      .text.collation_elements_are_bytes .text.collator_append_weights .text.encoder_add_line .text.end_row
      .text.folds_with .text.group_from_chunk .text.loser_tree_find_rival .text.payload_of.* .text.quick_keys_prepare
      .text.row_maker_add .text.row_maker_room .text.ties_compare)
    *(.text.io_read .text.io_widen_pipe)
    *(.text.group_rename_columns)
    *(.text.add_given_key .text.argument_take_number .text.encode_decimal_text .text.encode_number .text.encoder_add_key
      .text.field_columns_avx* .text.field_columns_of_some .text.fields_split .text.integer_keys_avx*
      .text.key_syntax_parse .text.number_decimal_word .text.quick_keys_fall_back .text.take_letters)
  }
}
INSERT BEFORE .text;
