#include "report/page.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/files/file.h"
#include "base/text/phrase.h"
#include "report/escape.h"

#define FILE_TAG "<code class=\"file\">"
#define SAFE_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-"

enum { LONG_TABLE = 72 }; /* rows, beyond which a table scrolls */

const char *fmrsv_page_keep(fmrsv_page *self, fmrsv_buffer *text) {
    const char *kept = fmrsv_pool_printf(&self->pool, "%s", fmrsv_buffer_text(text));
    self->pool.failed |= text->failed;
    fmrsv_buffer_free(text);
    return kept ? kept : "";
}

const char *fmrsv_page_format(fmrsv_page *self, const char *format, ...) {
    fmrsv_buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    fmrsv_buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    return fmrsv_page_keep(self, &text);
}

const char *fmrsv_page_count(fmrsv_page *self, size_t count, const char *noun) {
    if (count >= 1000)
        return fmrsv_page_format(self, "%zu,%03zu %ss", count / 1000, count % 1000, noun);
    return fmrsv_page_format(self, "%zu %s%s", count, noun, fmrsv_plural(count));
}

const char *fmrsv_page_list(fmrsv_page *self, const char *list, const char *item, size_t position,
                            size_t count) {
    const char *joint = position == 0 ? "" : position + 1 < count ? ", " : " and ";
    return fmrsv_page_format(self, "%s%s%s", list, joint, item);
}

static void write_heading(fmrsv_page *self, int level, const char *title) {
    self->headings++;
    fmrsv_buffer_printf(&self->body, "<h%d id=\"part-%zu\">", level, self->headings);
    fmrsv_xml_text(&self->body, title);
    fmrsv_buffer_printf(&self->body, "</h%d>\n", level);
    fmrsv_buffer_printf(&self->contents, "<a href=\"#part-%zu\">", self->headings);
    fmrsv_xml_text(&self->contents, title);
    fmrsv_buffer_printf(&self->contents, "</a>\n");
}

void fmrsv_page_section(fmrsv_page *self, const char *prefix, const char *title) {
    self->prefix = prefix;
    fmrsv_buffer_printf(&self->contents, "%s<div>", self->contents.size ? "</div>" : "");
    write_heading(self, 2, title);
}

void fmrsv_page_heading(fmrsv_page *self, const char *title) {
    write_heading(self, 3, title);
}

static void write_element(fmrsv_buffer *html, const char *tag, const char *role, const char *text) {
    if (role)
        fmrsv_buffer_printf(html, "<%s class=\"%s\">", tag, role);
    else
        fmrsv_buffer_printf(html, "<%s>", tag);
    fmrsv_xml_text(html, text);
    fmrsv_buffer_printf(html, "</%s>\n", tag);
}

void fmrsv_page_element(fmrsv_page *self, const char *tag, const char *role, const char *text) {
    if (*text || strcmp(tag, "p") != 0)
        write_element(&self->body, tag, role, text);
}

void fmrsv_page_lead(fmrsv_page *self, const char *role, const char *text) {
    if (*text)
        write_element(&self->lead, "p", role, text);
}

void fmrsv_page_listing(fmrsv_page *self, const char *title, const char *text) {
    fmrsv_buffer_printf(&self->body, "<details>");
    fmrsv_page_element(self, "summary", NULL, title);
    fmrsv_page_element(self, "pre", NULL, text);
    fmrsv_buffer_printf(&self->body, "</details>\n");
}

static const char *file_stem(fmrsv_page *self, const char *name) {
    char *stem = fmrsv_pool_printf(&self->pool, "%s-%.80s", self->prefix, name);
    for (char *at = stem; at && *at; at++)
        if (!strchr(SAFE_LETTERS, *at))
            *at = '-';
    return stem ? stem : "";
}

/* These files are many and can be made again, so they are not synced one by one. */
static fmrsv_status write_plainly(const char *path, const fmrsv_buffer *text, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_buffer_check(text, error));
    unlink(path); /* some file systems sync a file that is overwritten */
    FILE *file = fopen(path, "wbe");
    const bool written = file && fwrite(text->bytes, 1, text->size, file) == text->size;
    if (file && fclose(file) == 0 && written)
        return FMRSV_OK;
    fmrsv_error_set(error, FMRSV_ERR_IO, "cannot write %s: %s", path, strerror(errno));
    unlink(path);
    return FMRSV_ERR_IO;
}

/* Also names the file on the page, and frees the text. */
static void save(fmrsv_page *self, const char *folder, const char *stem, const char *extension,
                 fmrsv_buffer *text) {
    const char *parent = fmrsv_page_format(self, "%s/%s", self->folder, folder);
    const char *path = fmrsv_page_format(self, "%s/%s.%s", parent, stem, extension);
    if (self->failure.status == FMRSV_OK &&
        fmrsv_pool_check(&self->pool, &self->failure) == FMRSV_OK &&
        fmrsv_folder_create(parent, &self->failure) == FMRSV_OK)
        (void)write_plainly(path, text, &self->failure);
    fmrsv_buffer_printf(&self->body, FILE_TAG "%s/%s.%s</code> ", folder, stem, extension);
    fmrsv_buffer_free(text);
}

/* `number` counts those of this kind that are shown. */
static void begin_exhibit(fmrsv_page *self, const char *kind, size_t *number, fmrsv_caption caption,
                          const char *stem) {
    const char *outer = self->folded ? "details" : "figure";
    const char *inner = self->folded ? "summary" : "figcaption";
    fmrsv_buffer_printf(&self->body, "<%s id=\"%s\"><%s><b>%s %zu.</b> ", outer, stem, inner, kind,
                        ++*number);
    fmrsv_xml_text(&self->body, caption.title);
    fmrsv_buffer_printf(&self->body, "</%s>\n", inner);
    if (caption.note)
        fmrsv_page_element(self, "p", "note", caption.note);
}

static void begin_files(fmrsv_page *self, fmrsv_caption caption) {
    fmrsv_buffer_printf(&self->body, "<p class=\"files\">");
    if (self->filed)
        fmrsv_xml_text(&self->body, fmrsv_page_format(self, "%s: ", caption.title));
}

static void end_exhibit(fmrsv_page *self) {
    fmrsv_buffer_printf(&self->body, "</p>%s\n",
                        self->filed    ? ""
                        : self->folded ? "</details>"
                                       : "</figure>");
}

static void show_table(fmrsv_page *self, fmrsv_table *table) {
    fmrsv_table_arrange_rows(table);
    fmrsv_table_move_columns(table);
    const size_t rows = fmrsv_table_height(table);
    fmrsv_buffer_printf(&self->body, "<div class=\"table%s\" tabindex=\"0\">",
                        rows > LONG_TABLE ? " long" : "");
    fmrsv_table_html(table, &self->body);
    fmrsv_buffer_printf(&self->body, "</div>");
    if (rows > LONG_TABLE)
        fmrsv_buffer_printf(&self->body, "<p class=\"files\">Scroll for all %zu rows.</p>", rows);
}

void fmrsv_page_table(fmrsv_page *self, fmrsv_caption caption, fmrsv_table *table) {
    self->pool.failed |= fmrsv_table_failed(table);
    if (fmrsv_table_height(table)) {
        const char *stem = file_stem(self, caption.name);
        fmrsv_buffer csv = {0}, latex = {0};
        fmrsv_table_csv(table, &csv);
        fmrsv_table_latex(table, &latex);
        if (!self->filed) {
            begin_exhibit(self, "Table", &self->tables, caption, stem);
            show_table(self, table);
        }
        begin_files(self, caption);
        save(self, "tables", stem, "csv", &csv);
        save(self, "tables", stem, "tex", &latex);
        end_exhibit(self);
    }
    self->folded = self->filed = false;
    fmrsv_table_free(table);
}

void fmrsv_page_figure(fmrsv_page *self, fmrsv_caption caption, fmrsv_figure *figure) {
    if (figure->panels) {
        const char *stem = file_stem(self, caption.name);
        fmrsv_buffer text = {0};
        if (!self->filed) {
            begin_exhibit(self, "Figure", &self->figures, caption, stem);
            fmrsv_figure_html(figure, &self->body);
        }
        begin_files(self, caption);
        fmrsv_figure_file(figure, caption.title, &text);
        save(self, "figures", stem, "svg", &text);
        end_exhibit(self);
    }
    self->folded = self->filed = false;
    fmrsv_figure_free(figure);
}

/* The old page names its own files, so a user's files in the same folders are never touched. */
static void remove_stale_files(fmrsv_page *self, const char *old_page) {
    const char *new_page = fmrsv_buffer_text(&self->body);
    for (const char *at = strstr(old_page, FILE_TAG); at; at = strstr(at, FILE_TAG)) {
        at += strlen(FILE_TAG);
        const size_t folder = strcspn(at, "/") + 1;
        if (strncmp(at, "figures/", folder) != 0 && strncmp(at, "tables/", folder) != 0)
            continue;
        const int length = (int)(folder + strspn(at + folder, SAFE_LETTERS));
        if (!strstr(new_page, fmrsv_page_format(self, FILE_TAG "%.*s<", length, at)) &&
            !self->pool.failed)
            unlink(fmrsv_page_format(self, "%s/%.*s", self->folder, length, at));
    }
}

static void write_document(const fmrsv_page *self, const char *title, fmrsv_buffer *html) {
    fmrsv_buffer_printf(
        html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
              "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
              "<meta http-equiv=\"Content-Security-Policy\" "
              "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
              "<link rel=\"icon\" href=\"data:,\">\n<title>");
    fmrsv_xml_text(html, title);
    fmrsv_buffer_printf(html,
                        " · fmrsv</title>\n<style>\n%s</style></head>\n<body><header>"
                        "<p class=\"brand\">fmrsv report</p><h1>",
                        fmrsv_page_style);
    fmrsv_xml_text(html, title);
    fmrsv_buffer_printf(html, "</h1>\n%s<nav>%s</div></nav></header>\n<main>\n",
                        fmrsv_buffer_text(&self->lead), fmrsv_buffer_text(&self->contents));
    fmrsv_buffer_append(html, self->body.bytes, self->body.size);
    fmrsv_buffer_printf(html, "</main></body></html>\n");
    html->failed |=
        self->lead.failed || self->body.failed || self->contents.failed || self->pool.failed;
}

fmrsv_status fmrsv_page_write(fmrsv_page *self, const char *title, fmrsv_error *error) {
    if (self->failure.status != FMRSV_OK)
        return fmrsv_fail(error, self->failure.status, "%s", self->failure.message);
    const char *path = fmrsv_page_format(self, "%s/report.html", self->folder);
    fmrsv_buffer html = {0}, old = {0};
    (void)fmrsv_file_read(path, &old, NULL);
    write_document(self, title, &html);
    fmrsv_status status = fmrsv_buffer_check(&html, error);
    if (status == FMRSV_OK)
        status = fmrsv_file_write(path, html.bytes, html.size, error);
    if (status == FMRSV_OK)
        remove_stale_files(self, fmrsv_buffer_text(&old));
    fmrsv_buffer_free(&html);
    fmrsv_buffer_free(&old);
    return status;
}

void fmrsv_page_free(fmrsv_page *self) {
    fmrsv_buffer_free(&self->lead);
    fmrsv_buffer_free(&self->body);
    fmrsv_buffer_free(&self->contents);
    fmrsv_pool_free(&self->pool);
}
