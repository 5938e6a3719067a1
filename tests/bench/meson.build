programs = [executable('chains', 'chains.c', dependencies: core, build_by_default: false)]
programs += executable('replay', 'replay.c', dependencies: core, build_by_default: false)
foreach isa, flags : kernel_flags
  programs += executable('floor-' + isa, 'floor.c', c_args: flags, dependencies: core,
    build_by_default: false)
endforeach
alias_target('bench-programs', programs)
