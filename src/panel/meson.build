library_sources += files('matrices.c', 'panel.c', 'trading_days.c', 'universe.c', 'zeros.c')
library_sources += files('bias/corrector.c', 'bias/estimates.c', 'bias/sample.c', 'bias/scales.c', 'bias/shift.c')
kernel_sources += files('bias/kernel.c')
