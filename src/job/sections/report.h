/* The [report] section. */
#pragma once

#include "job/key.h"
#include "sampler/selection.h"

typedef struct {
    bool enabled; /* write report.html, with its figures and tables */
    fmrsv_path_settings paths;
} fmrsv_report_settings;

extern const fmrsv_section fmrsv_report_section;
