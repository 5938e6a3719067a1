unit_tests += {'plan': files('test_plan.c')}

# The program again, with MPICH for its MPI.
mpich = dependency('mpich', required: false, include_type: 'system')
if mpich.found() and mpi.found() and get_option('b_sanitize') == 'none'
  executable('fmrsv-mpich', team_source, objects: program.extract_objects(program_sources),
    dependencies: [core, mpich], build_by_default: get_option('tests').enabled())
endif
