library_sources += files('fit.c', 'order.c', 'plan.c', 'preflight.c', 'queue.c', 'scheduler.c',
  'setup.c', 'study.c', 'study_work.c', 'task_status.c', 'worker.c', 'worker_score.c')
library_sources += files('host/launch.c', 'host/machine.c')
library_sources += files('transport/blas.c', 'transport/threads.c')

# Only the program uses MPI.
program_sources += files('transport/ranks.c')
team_source = files(mpi.found() ? 'transport/team_mpi.c' : 'transport/team_alone.c')

# Never built: it puts the other team in the compilation database, where clang-tidy looks.
if mpi.found()
  static_library('team-alone', 'transport/team_alone.c', include_directories: includes,
    build_by_default: false)
endif
