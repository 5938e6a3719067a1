# The package carries its own copy of the library, which it loads with ctypes.
python = import('python').find_installation()
python.install_sources(
  files('fmrsv/__init__.py', 'fmrsv/_errors.py', 'fmrsv/_estimator.py', 'fmrsv/_files.py',
    'fmrsv/_fit.py', 'fmrsv/_forecast.py', 'fmrsv/_library.py', 'fmrsv/_listing.py',
    'fmrsv/_progress.py', 'fmrsv/_report.py', 'fmrsv/_runs.py', 'fmrsv/_scratch.py',
    'fmrsv/_session.py', 'fmrsv/_study.py', 'fmrsv/_tables.py', 'fmrsv/_values.py',
    'fmrsv/_waiting.py', 'fmrsv/py.typed'),
  subdir: 'fmrsv', pure: false)
shared_library('fmrsv', api_sources, dependencies: core, install: true,
  install_dir: python.get_install_dir(subdir: 'fmrsv', pure: false))
