#include "report/symbol.h"

#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "report/escape.h"

typedef struct {
    const char *name, *letter, *subscript, *latex, *latex_subscript, *meaning;
    bool by_asset;
} symbol;

static const symbol symbols[] = {
    {"mu", "μ", "", "\\mu", "", "Volatility level", true},
    {"phi", "φ", "", "\\phi", "", "Volatility persistence", true},
    {"sigma_eta", "σ", "η,", "\\sigma", "\\eta,", "Volatility of volatility", true},
    {"beta", "β", "", "\\beta", "", "Loading", true},
    {"alpha", "α", "", "\\alpha", "", "Loading of an index", false},
    {"gamma", "γ", "", "\\gamma", "", "Factor mean", false},
    {"psi", "ψ", "", "\\psi", "", "Factor persistence", false},
    {"rho", "ρ", "", "\\rho", "", "Leverage", false},
    {"sigma_nu", "σ", "ν,", "\\sigma", "\\nu,", "Noise of the index", false},
    {"delta", "δ", "", "\\delta", "", "Precision of realized covariances", false},
};

bool fmrsv_parameter_is(const char *label, const char *name) {
    const size_t length = strlen(name);
    return strncmp(label, name, length) == 0 && (label[length] == '[' || label[length] == '\0');
}

size_t fmrsv_parameter_index(const char *label) {
    const char *bracket = strchr(label, '[');
    return bracket ? strtoul(bracket + 1, NULL, 10) : 0;
}

static const symbol *find_symbol(const char *label) {
    for (size_t i = 0; i < FMRSV_COUNT(symbols); i++)
        if (fmrsv_parameter_is(label, symbols[i].name))
            return &symbols[i];
    return NULL;
}

bool fmrsv_parameter_by_asset(const char *label) {
    const symbol *found = find_symbol(label);
    return found && found->by_asset;
}

const char *fmrsv_parameter_meaning(const char *label) {
    const symbol *found = find_symbol(label);
    return found ? found->meaning : "";
}

bool fmrsv_parameter_is_common(const char *label, size_t assets) {
    return !fmrsv_parameter_by_asset(label) || fmrsv_parameter_index(label) > assets;
}

/* The paper numbers a factor's leverage as its log volatility, after the assets; drops the second
 * index where there is one factor; and has no comma between indices of one digit. */
static void write_latex_indices(fmrsv_buffer *output, const char *label, fmrsv_notation notation) {
    const char *comma = strchr(label, ',');
    const size_t first = fmrsv_parameter_index(label);
    const size_t second = comma && notation.factors != 1 ? strtoul(comma + 1, NULL, 10) : 0;
    fmrsv_buffer_printf(output, "%zu",
                        first + (fmrsv_parameter_is(label, "rho") ? notation.assets : 0));
    if (second)
        fmrsv_buffer_printf(output, "%s%zu", first > 9 || second > 9 ? "," : "", second);
}

void fmrsv_latex_symbol(fmrsv_buffer *output, const char *label, fmrsv_notation notation) {
    const symbol *found = find_symbol(label);
    if (!found) {
        fmrsv_latex_text(output, label);
        return;
    }
    fmrsv_buffer_printf(output, "$%s", found->latex);
    if (fmrsv_parameter_index(label)) {
        const bool of_factor = notation.assets && !fmrsv_parameter_is(label, "alpha") &&
                               fmrsv_parameter_is_common(label, notation.assets);
        fmrsv_buffer_printf(output, "_{%s", found->latex_subscript);
        write_latex_indices(output, label, notation);
        fmrsv_buffer_printf(output, "}%s", of_factor ? "^{\\dagger}" : "");
    }
    fmrsv_buffer_printf(output, "$");
}

void fmrsv_latex_term(fmrsv_buffer *output, const char *text) {
    static const char *const terms[][2] = {
        {"fmrsv", "FMRSV"},      {"fmrsv-nl", "FMRSV-NL"},
        {"fmsv", "FMSV"},        {"parameter", "Par."},
        {"mean", "Mean"},        {"true", "True"},
        {"R-hat", "$\\hat{R}$"}, {"c", "$c$"},
    };
    const char *target = fmrsv_target_of(text);
    for (size_t i = 0; i < FMRSV_COUNT(terms); i++)
        if (strcmp(text, terms[i][0]) == 0) {
            fmrsv_buffer_printf(output, "%s", terms[i][1]);
            return;
        }
    if (target)
        fmrsv_buffer_printf(output, "$\\mu_p^{*} = %s$", target);
    else
        fmrsv_latex_text(output, text);
}

const char *fmrsv_target_of(const char *label) {
    static const char prefix[] = "target:";
    if (strncmp(label, prefix, strlen(prefix)) != 0)
        return NULL;
    const char *number = label + strlen(prefix);
    return number[strspn(number, "0123456789.e+-")] == '\0' ? number : NULL;
}

void fmrsv_write_symbol(fmrsv_buffer *output, const char *label, fmrsv_markup markup) {
    const symbol *found = find_symbol(label);
    if (!found) {
        fmrsv_xml_text(output, label);
        return;
    }
    const char *bracket = strchr(label, '['), *index = bracket ? bracket + 1 : "";
    const int length = (int)strspn(index, "0123456789,");
    if (!length)
        fmrsv_buffer_printf(output, "%s", found->letter);
    else if (markup == FMRSV_MARKUP_HTML)
        fmrsv_buffer_printf(output, "%s<sub>%s%.*s</sub>", found->letter, found->subscript, length,
                            index);
    else /* Not every renderer knows baseline-shift. */
        fmrsv_buffer_printf(output,
                            "%s<tspan dy=\"3\" font-size=\"9\">%s%.*s</tspan>"
                            "<tspan dy=\"-3\">&#160;</tspan>",
                            found->letter, found->subscript, length, index);
}
