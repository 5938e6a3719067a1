#include "report/escape.h"

#include <math.h>
#include <string.h>

#include "base/text/decimal.h"

enum { ASCII = 128 };

/* Control characters that have no replacement become blanks: XML forbids most of them. */
static void replace(fmrsv_buffer *output, const char *text, const char *const replacements[ASCII]) {
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        if (byte < ASCII && replacements[byte])
            fmrsv_buffer_append(output, replacements[byte], strlen(replacements[byte]));
        else
            fmrsv_buffer_append(output, byte < ' ' || byte == 0x7f ? " " : text, 1);
    }
}

void fmrsv_xml_text(fmrsv_buffer *output, const char *text) {
    static const char *const entities[ASCII] = {['&'] = "&amp;",  ['<'] = "&lt;",   ['>'] = "&gt;",
                                                ['"'] = "&quot;", ['\''] = "&#39;", ['\n'] = "\n"};
    replace(output, text, entities);
}

/* A bracket or star at the start of a row would be an argument of the \\ before it. */
void fmrsv_latex_text(fmrsv_buffer *output, const char *text) {
    static const char *const commands[ASCII] = {['\\'] = "\\textbackslash{}",
                                                ['~'] = "\\textasciitilde{}",
                                                ['^'] = "\\textasciicircum{}",
                                                ['<'] = "\\textless{}",
                                                ['>'] = "\\textgreater{}",
                                                ['|'] = "\\textbar{}",
                                                ['&'] = "\\&",
                                                ['%'] = "\\%",
                                                ['$'] = "\\$",
                                                ['#'] = "\\#",
                                                ['_'] = "\\_",
                                                ['{'] = "\\{",
                                                ['}'] = "\\}",
                                                ['['] = "{[}",
                                                [']'] = "{]}",
                                                ['*'] = "{*}"};
    replace(output, text, commands);
}

void fmrsv_csv_text(fmrsv_buffer *output, const char *text) {
    static const char *const doubled[ASCII] = {['"'] = "\"\""};
    const char *first = text;
    while (*first && (unsigned char)*first <= ' ')
        first++;
    const bool formula = *first && strchr("=+-@", *first);
    const char *quote = formula || strpbrk(text, ",;\"") ? "\"" : "";
    fmrsv_buffer_printf(output, "%s%s", quote, formula ? "'" : "");
    replace(output, text, doubled);
    fmrsv_buffer_printf(output, "%s", quote);
}

void fmrsv_csv_number(fmrsv_buffer *output, double number) {
    const fmrsv_decimal_text decimal = fmrsv_decimal(number);
    fmrsv_buffer_append(output, decimal.text, isnan(number) ? 0 : strlen(decimal.text));
}
