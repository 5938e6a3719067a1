project('fmrsv', 'c',
  version: '1.2.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=c2x', 'buildtype=release', 'warning_level=3'])

cc = meson.get_compiler('c')
compiler = '@0@ @1@'.format(cc.get_id(), cc.version())
min_compiler_versions = {'gcc': '>= 16', 'clang': '>= 22'}
if not (cc.get_id() in min_compiler_versions and get_option('c_std') in ['c2x', 'c23'] and
        cc.version().version_compare(min_compiler_versions[cc.get_id()]))
  error('fmrsv is C23 and needs GCC 16 or Clang 22, but this build has', compiler, 'with c_std =',
    get_option('c_std') + '. Delete the build directory, and set CC, as in CC=clang-22.')
endif

add_project_arguments(
  '-D_GNU_SOURCE', '-DFMRSV_VERSION="@0@"'.format(meson.project_version()),
  '-ffp-contract=off', '-fno-math-errno', '-fvisibility=hidden',
  '-Wconversion', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wvla',
  # Integer constants are enumerators, whose conversion to double is exact.
  cc.get_supported_arguments('-Wno-enum-float-conversion'),
  language: 'c')
if get_option('invariants')
  add_project_arguments('-DFMRSV_INVARIANTS', language: 'c')
endif

includes = include_directories('include', 'src')
cc.has_header('Random123/philox.h', required: true)
hdf5 = dependency('hdf5', language: 'c', include_type: 'system')
openblas = dependency('openblas', include_type: 'system')
libraries = [
  openblas,
  # Debian builds OpenBLAS without LAPACKE.
  cc.has_function('LAPACKE_dpotrf', dependencies: openblas) ? [] :
    dependency('lapacke', include_type: 'system'),
  dependency('gsl', include_type: 'system'),
  hdf5,
  dependency('inih', include_type: 'system'),
  dependency('libarchive', include_type: 'system'),
  dependency('glib-2.0', version: '>= 2.68', include_type: 'system'),
  dependency('icu-i18n', include_type: 'system'),
  dependency('zlib', include_type: 'system'),
  dependency('threads'),
  cc.find_library('csv'),
  cc.find_library('m'),
]
readers = {
  'MATLAB': [dependency('matio', required: get_option('matlab'), include_type: 'system')],
  'ZIP': [dependency('libzip', required: get_option('zip'), include_type: 'system'),
          dependency('expat', required: get_option('zip'), include_type: 'system')],
}
readers_found = []
foreach name, needed : readers
  if needed[0].found() and needed[-1].found()
    readers_found += name
    libraries += declare_dependency(compile_args: '-DFMRSV_HAS_' + name, dependencies: needed)
  endif
endforeach

# Meson's own search knows Open MPI and Intel's. MPICH and others are found by pkg-config.
mpi = dependency('', required: false)
if get_option('mpi_package') == '' and not get_option('mpi').disabled()
  mpi = dependency('mpi', language: 'c', required: false,
    include_type: 'system')
endif
if not mpi.found()
  mpi = dependency(get_option('mpi_package') == '' ? 'mpich' : get_option('mpi_package'),
    required: get_option('mpi'), include_type: 'system',
    not_found_message: 'Load an MPI, or build with -Dmpi=disabled')
endif

subdir('src')

if get_option('python')
  subdir('src/python')
  subdir_done()
endif

# For --version.
built_with = [
  '-DFMRSV_COMPILER="@0@"'.format(compiler),
  '-DFMRSV_HDF5_VERSION="@0@"'.format(hdf5.version()),
]
program = executable('fmrsv', program_sources, team_source, c_args: built_with,
  dependencies: [core, mpi], install: true)

# The soname changes only if a program built against an older header would break.
libfmrsv = shared_library('fmrsv', api_sources, dependencies: core,
  version: meson.project_version(), soversion: 1, install: true)
install_headers('include/fmrsv/fmrsv.h', 'include/fmrsv/status.h', subdir: 'fmrsv')

# Named by flags: given the target, meson would make users install the headers of its dependencies.
import('pkgconfig').generate(name: 'fmrsv', libraries: ['-L${libdir}', '-lfmrsv'],
  description: 'Factor stochastic volatility models with realized covariances')

datadir = get_option('datadir')
install_subdir('jobs', install_dir: datadir / 'fmrsv')
install_subdir('slurm', install_dir: datadir / 'fmrsv')
install_subdir('docs', install_dir: datadir / 'doc' / 'fmrsv', strip_directory: true)
if meson.can_run_host_binaries()
  custom_target(output: 'fmrsv.1', command: [find_program('src/cli/manual.sh'), program],
    capture: true, install: true, install_dir: get_option('mandir') / 'man1')
endif
install_data('src/cli/completion.bash', rename: 'fmrsv',
  install_dir: datadir / 'bash-completion' / 'completions')

subdir('tests')
