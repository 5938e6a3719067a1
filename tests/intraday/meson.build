# Only Clang has libFuzzer, but any compiler can keep the target from rotting.
fuzz_realize = static_library('fuzz_realize', 'fuzz_realize.c', dependencies: core)
if cc.get_id() == 'clang'
  executable('fuzz_realize', link_whole: fuzz_realize, dependencies: core,
    link_args: '-fsanitize=fuzzer', build_by_default: false)
endif
