library_sources += files('asset_names.c', 'calendar.c', 'closed_days.c', 'frequency.c', 'inputs.c',
  'load.c', 'provenance.c', 'rates.c', 'undated.c', 'units.c')
library_sources += files('auxiliary/external.c', 'auxiliary/holdings.c', 'auxiliary/members.c',
  'auxiliary/truth.c')
library_sources += files('arrays/array.c', 'arrays/matrices.c', 'arrays/triangle.c')
library_sources += files('checks/agreement.c', 'checks/gaps.c', 'checks/matrices.c',
  'checks/review.c', 'checks/robust.c', 'checks/values.c')
library_sources += files('intraday/clock.c', 'intraday/columns.c', 'intraday/day.c',
  'intraday/quotes.c', 'intraday/realize.c', 'intraday/sessions.c', 'intraday/settings.c',
  'intraday/survey.c')
library_sources += files('tables/choice.c', 'tables/dates.c', 'tables/header.c', 'tables/layout.c',
  'tables/blocks.c', 'tables/fields.c', 'tables/sections.c', 'tables/serials.c', 'tables/series.c',
  'tables/sheet.c', 'tables/size.c', 'tables/vendors.c')
library_sources += files('text/dictionary.c', 'text/files.c', 'text/number.c', 'text/records.c',
  'text/splitter.c', 'text/date_numbers.c', 'text/timestamp.c', 'text/words.c', 'text/zone.c')
library_sources += files('binary/binary.c', 'binary/formats.c', 'binary/hdf5.c', 'binary/hdf5_cf.c',
  'binary/hdf5_values.c', 'binary/labels.c', 'binary/npy.c', 'binary/objects.c', 'binary/r.c',
  'binary/r_tree.c', 'binary/tabulate.c')
if 'MATLAB' in readers_found
  library_sources += files('binary/matlab.c')
endif
if 'ZIP' in readers_found
  library_sources += files('binary/xlsx.c', 'binary/zip.c')
endif
