program_sources += files('arguments.c', 'command.c', 'help.c', 'job_source.c', 'main.c',
  'output.c', 'progress.c', 'publish.c', 'remaining.c', 'session.c', 'signals.c',
  'startup.c', 'study.c')
program_sources += files('commands/backtest.c', 'commands/check.c', 'commands/cost.c',
  'commands/fit.c', 'commands/forecast.c', 'commands/forecast_folder.c',
  'commands/gather.c', 'commands/memory.c',
  'commands/realize.c', 'commands/report.c',
  'commands/simulate.c', 'commands/status.c')
