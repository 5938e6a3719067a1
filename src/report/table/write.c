/* A table as HTML, CSV and LaTeX. */
#include "report/table/table.h"

#include "report/escape.h"
#include "report/symbol.h"

/* Only these columns hold our own words. An asset may have any name. */
static bool holds_terms(const fmrsv_column *column) {
    static const char *const keys[] = {"model", "portfolio", "loss", "best", "next"};
    for (size_t i = 0; i < FMRSV_COUNT(keys); i++)
        if (strcmp(column->key, keys[i]) == 0)
            return true;
    return false;
}

static void write_cell(const fmrsv_table *self, size_t row, size_t column, bool latex,
                       fmrsv_buffer *output) {
    void (*write_text)(fmrsv_buffer *, const char *) = latex ? fmrsv_latex_text : fmrsv_xml_text;
    const fmrsv_column kind = fmrsv_table_column_at(self, column);
    const fmrsv_cell cell = fmrsv_table_cell_at(self, row, column);
    if (!cell.text) {
        const fmrsv_shown shown = fmrsv_show_number(cell.number, kind.show);
        const bool negative = shown.text[0] == '-';
        fmrsv_buffer_printf(output, "%s", negative ? (latex ? "$-$" : "−") : "");
        write_text(output, shown.text + negative);
    } else if (kind.show == FMRSV_SHOW_SYMBOL && latex) {
        fmrsv_latex_symbol(output, cell.text, self->notation);
    } else if (kind.show == FMRSV_SHOW_SYMBOL) {
        fmrsv_write_symbol(output, cell.text, FMRSV_MARKUP_HTML);
    } else if (kind.show != FMRSV_SHOW_GROUP || fmrsv_table_starts_group(self, row, column)) {
        (latex && holds_terms(&kind) ? fmrsv_latex_term : write_text)(output, cell.text);
    }
}

static bool is_text(const fmrsv_table *self, size_t column) {
    return fmrsv_shows_text(fmrsv_table_column_at(self, column).show);
}

void fmrsv_table_html(const fmrsv_table *self, fmrsv_buffer *output) {
    const size_t width = fmrsv_table_width(self);
    fmrsv_buffer_printf(output, "<table><thead><tr>");
    for (size_t column = 0; column < width; column++) {
        fmrsv_buffer_printf(output, "<th%s>", is_text(self, column) ? " class=\"text\"" : "");
        fmrsv_xml_text(output, fmrsv_table_column_at(self, column).heading);
        fmrsv_buffer_printf(output, "</th>");
    }
    fmrsv_buffer_printf(output, "</tr></thead><tbody>\n");
    for (size_t row = 0; row < fmrsv_table_height(self); row++) {
        fmrsv_buffer_printf(output, "<tr%s>",
                            fmrsv_table_starts_group(self, row, 0) ? " class=\"first\"" : "");
        for (size_t column = 0; column < width; column++) {
            const bool marked = fmrsv_table_cell_at(self, row, column).marked;
            const char *number = marked ? "<td class=\"marked\">" : "<td>";
            fmrsv_buffer_printf(output, "%s",
                                is_text(self, column) ? "<td class=\"text\">" : number);
            write_cell(self, row, column, false, output);
            fmrsv_buffer_printf(output, "</td>");
        }
        fmrsv_buffer_printf(output, "</tr>\n");
    }
    fmrsv_buffer_printf(output, "</tbody></table>");
    output->failed |= fmrsv_table_failed(self);
}

void fmrsv_table_csv(const fmrsv_table *self, fmrsv_buffer *output) {
    const size_t width = fmrsv_table_width(self);
    for (size_t column = 0; column < width; column++) {
        fmrsv_csv_text(output, fmrsv_table_column_at(self, column).key);
        fmrsv_buffer_append(output, column + 1 < width ? "," : "\n", 1);
    }
    for (size_t row = 0; row < fmrsv_table_height(self); row++)
        for (size_t column = 0; column < width; column++) {
            const fmrsv_cell cell = fmrsv_table_cell_at(self, row, column);
            if (cell.text)
                fmrsv_csv_text(output, cell.text);
            else
                fmrsv_csv_number(output, cell.number);
            fmrsv_buffer_append(output, column + 1 < width ? "," : "\n", 1);
        }
    output->failed |= fmrsv_table_failed(self);
}

void fmrsv_table_latex(const fmrsv_table *self, fmrsv_buffer *output) {
    const size_t width = fmrsv_table_width(self);
    fmrsv_buffer_printf(output, "%% Needs \\usepackage{booktabs}.\n\\begin{tabular}{");
    for (size_t column = 0; column < width; column++)
        fmrsv_buffer_append(output, is_text(self, column) ? "l" : "r", 1);
    fmrsv_buffer_printf(output, "}\n\\toprule\n");
    for (size_t column = 0; column < width; column++) {
        fmrsv_latex_term(output, fmrsv_table_column_at(self, column).heading);
        fmrsv_buffer_printf(output, column + 1 < width ? " & " : " \\\\\n");
    }
    for (size_t row = 0; row < fmrsv_table_height(self); row++) {
        if (fmrsv_table_starts_group(self, row, 0))
            fmrsv_buffer_printf(output, "\\midrule\n");
        for (size_t column = 0; column < width; column++) {
            const bool marked = fmrsv_table_cell_at(self, row, column).marked;
            fmrsv_buffer_printf(output, "%s", marked ? "\\textbf{" : "");
            write_cell(self, row, column, true, output);
            fmrsv_buffer_printf(output, "%s%s", marked ? "}" : "",
                                column + 1 < width ? " & " : " \\\\\n");
        }
    }
    fmrsv_buffer_printf(output, "\\bottomrule\n\\end{tabular}\n");
    output->failed |= fmrsv_table_failed(self);
}
