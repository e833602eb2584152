#include "clients/cli/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "clients/cli/base/table.h"

static const struct {
    const char *name;
    char letter;
    const char *value;
    const char *variable;
    const char *help;
} table[] = {
#define X(enumerator, ...) {__VA_ARGS__},
    PN_OPTIONS(X)
#undef X
};

enum {
    OPERAND = 1,      /* getopt_long's code for one, given the leading '-' in its letters */
    FIRST_CODE = 256, /* of the options that have no letter */
};

static int code_of(int option) {
    return table[option].letter ? table[option].letter : FIRST_CODE + option;
}

static void append(pn_words *words, const char *word) {
    words->items = pn_need(realloc(words->items, (words->count + 1) * sizeof *words->items));
    words->items[words->count++] = word;
}

static void describe_to_getopt(struct option *names, char *letters) {
    letters += sprintf(letters, "-:");
    for (int i = 0; i < PN_OPTION_COUNT; i++) {
        int argument = table[i].value ? required_argument : no_argument;
        names[i] = (struct option){table[i].name, argument, nullptr, code_of(i)};
        if (table[i].letter) {
            letters += sprintf(letters, "%c%s", table[i].letter, table[i].value ? ":" : "");
        }
    }
}

static pn_exit record(pn_options *options, int code, const char *word) {
    if (code == OPERAND) {
        append(&options->operands, optarg);
        return PN_EXIT_OK;
    }
    for (int i = 0; i < PN_OPTION_COUNT; i++) {
        if (code == code_of(i)) {
            append(&options->values[i], table[i].value ? optarg : "");
            options->given |= 1U << i;
            return PN_EXIT_OK;
        }
    }
    if (code == ':') {
        return pn_fail_with(PN_EXIT_USAGE, "%s needs a value", word);
    }
    return pn_fail_with(PN_EXIT_USAGE, "there is no option %s; see `perinav COMMAND --help`", word);
}

pn_exit pn_options_parse(int count, char **words, pn_options *options) {
    struct option names[PN_OPTION_COUNT + 1] = {};
    char letters[2 * PN_OPTION_COUNT + 3];
    describe_to_getopt(names, letters);
    *options = (pn_options){};
    while (optind < count) {
        const char *word = words[optind];
        int code = getopt_long(count, words, letters, names, nullptr);
        if (code == -1) {
            break;
        }
        pn_exit status = record(options, code, word);
        if (status) {
            return status;
        }
    }
    for (int i = optind; i < count; i++) {
        append(&options->operands, words[i]);
    }
    return PN_EXIT_OK;
}

void pn_options_clear(pn_options *options) {
    free(options->operands.items);
    for (int i = 0; i < PN_OPTION_COUNT; i++) {
        free(options->values[i].items);
    }
    *options = (pn_options){};
}

const char *pn_option_value(const pn_options *options, pn_option option) {
    const pn_words *values = &options->values[option];
    if (values->count > 0) {
        return values->items[values->count - 1];
    }
    const char *inherited = table[option].variable ? getenv(table[option].variable) : nullptr;
    return inherited && *inherited ? inherited : nullptr;
}

const char *pn_option_name(pn_option option) {
    return table[option].name;
}

const char *pn_options_first(unsigned set) {
    return table[ffs((int)set) - 1].name;
}

void pn_options_print_help(unsigned set) {
    pn_table help = {.columns = 2, .indent = 2};
    for (int i = 0; i < PN_OPTION_COUNT; i++) {
        if (!(set & 1U << i)) {
            continue;
        }
        char letter[] = {'-', table[i].letter, ',', '\0'};
        const char *value = table[i].value ? table[i].value : "";
        pn_table_take(&help,
                      pn_format("%3s --%s %s", letter[1] ? letter : "", table[i].name, value));
        if (table[i].variable) {
            pn_table_take(&help, pn_format("%s [%s]", table[i].help, table[i].variable));
        } else {
            pn_table_add(&help, table[i].help);
        }
    }
    pn_table_flush(&help);
}
