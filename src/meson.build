# Each folder adds its files to one of these. A folder includes only the folders listed before it.
library_sources = []
kernel_sources = []  # compiled once for each instruction set: see base/numeric/lanes.h
program_sources = []

foreach folder : ['base', 'hdf', 'stats', 'panel', 'model', 'sampler', 'forecast', 'job', 'input',
                  'results', 'evaluate', 'store', 'run', 'report', 'api', 'cli']
  subdir(folder)
endforeach

instruction_sets = {'baseline': ['-DFMRSV_WIDTH=2']}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-DFMRSV_WIDTH=4', '-mavx2', '-mfma'],
    'avx512': ['-DFMRSV_WIDTH=8', '-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
  }
endif

# The kernels take their steps for several vectors in turn, so that none waits. GCC would put each
# vector's steps together again, and keep some constants in the loops in case they trap.
interleave = cc.get_supported_arguments('-fno-tree-ter', '-fno-trapping-math')

kernels = []
kernel_flags = {}
foreach name, flags : instruction_sets
  kernel_flags += {name: flags + ['-DFMRSV_ISA=' + name, '-ffp-contract=fast'] + interleave}
  kernels += static_library('kernels-' + name, kernel_sources, c_args: kernel_flags[name],
    c_pch: name == 'baseline' ? [] : 'base/numeric/precompiled/intrinsics.h',
    include_directories: includes, dependencies: libraries, pic: true)
endforeach

core_library = static_library('core', library_sources,
  link_whole: kernels, include_directories: includes, dependencies: libraries, pic: true)
core = declare_dependency(link_with: core_library, include_directories: includes,
  dependencies: libraries)
