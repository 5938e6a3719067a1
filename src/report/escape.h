/* Users' text and numbers, appended so that each format takes them for what they are. */
#pragma once

#include "base/buffer.h"

/* For HTML and SVG, between tags or in a quoted attribute. */
void fmrsv_xml_text(fmrsv_buffer *output, const char *text);

void fmrsv_latex_text(fmrsv_buffer *output, const char *text);

/* One field. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
void fmrsv_csv_text(fmrsv_buffer *output, const char *text);

/* Enough digits to read back the same number. NaN is an empty field. */
void fmrsv_csv_number(fmrsv_buffer *output, double number);
