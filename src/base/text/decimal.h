/* Numbers as text that reads back exactly, whatever the locale. */
#pragma once

typedef struct {
    char text[32];
} fmrsv_decimal_text;

/* For use inside one expression: printf("%s", fmrsv_decimal(0.01).text) prints 0.01. */
fmrsv_decimal_text fmrsv_decimal(double value);
