executable('dump_panel', files('dump_panel.c'), dependencies: core)
unit_tests += {'readers': files('test_readers.c', 'fuzz_load.c')}
if cc.get_id() == 'clang'
  executable('fuzz_load', 'fuzz_load.c', dependencies: core, link_args: '-fsanitize=fuzzer',
    build_by_default: false)
  if 'ZIP' in readers_found
    executable('fuzz_binary', 'fuzz_binary.c', dependencies: core, link_args: '-fsanitize=fuzzer',
      build_by_default: false)
  endif
endif
