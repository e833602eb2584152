#include "solver/problem/keys/value.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "solver/base/decimal.h"

constexpr double largest_whole = 0x1p53;

static pn_phrase quote(const pn_value *value) {
    pn_phrase phrase = {"null"};
    size_t size = sizeof phrase.text;
    if (value->text) {
        snprintf(phrase.text, size, "\"%s\"",
                 pn_excerpt_of(value->text, strlen(value->text), PN_LONGEST_QUOTE).text);
    } else if (value->kind == PN_VALUE_NUMBER) {
        snprintf(phrase.text, size, "%s", pn_decimal_of(value->number).text);
    } else if (value->kind == PN_VALUE_BOOLEAN) {
        snprintf(phrase.text, size, "%s", value->number ? "true" : "false");
    } else if (value->kind == PN_VALUE_LIST) {
        snprintf(phrase.text, size, "a list of %.0f", value->number);
    } else if (value->kind == PN_VALUE_OBJECT) {
        snprintf(phrase.text, size, "an object");
    }
    return phrase;
}

pn_status pn_value_refuse(const pn_value *value, const char *wanted, const char *where,
                          pn_error *error) {
    return pn_fail(error, PN_INVALID, where, "must be %s, not %s", wanted, quote(value).text);
}

pn_phrase pn_key_wanted(const pn_key *form) {
    static const char *const by_type[] = {
        [PN_TYPE_NUMBER] = "a number",
        [PN_TYPE_WHOLE] = "a whole number",
        [PN_TYPE_BOOLEAN] = "true or false",
        [PN_TYPE_TEXT] = "text in quotes",
        [PN_TYPE_FORMULA] = "a number or a formula in quotes",
        [PN_TYPE_OBJECT] = "an object",
        [PN_TYPE_LIST] = "a list",
        [PN_TYPE_MAP] = "an object",
    };
    const char *wanted = form->wanted ? form->wanted : by_type[form->type];
    if (!wanted) {
        return pn_alternatives(form->names, form->name_count);
    }
    pn_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%s", wanted);
    return phrase;
}

static bool read_number(const pn_value *value, double *number) {
    *number = value->number;
    if (value->text) {
        return pn_decimal_parse(value->text, number);
    }
    return value->kind == PN_VALUE_NUMBER && isfinite(*number);
}

/* Such text is meant as a number, and not as a formula. */
static bool is_number_with_comma(const char *text) {
    return text && strchr(text, ',') && text[strspn(text, "0123456789,.+-eE ")] == '\0';
}

bool pn_key_takes(const pn_key *form, const pn_value *value) {
    double number = 0;
    if (form->rank != PN_RANK_SCALAR) {
        return value->kind == PN_VALUE_LIST;
    }
    switch (form->type) {
    case PN_TYPE_NUMBER:
    case PN_TYPE_WHOLE:
        return read_number(value, &number) || is_number_with_comma(value->text);
    case PN_TYPE_BOOLEAN:
        return value->kind == PN_VALUE_BOOLEAN;
    case PN_TYPE_CHOICE:
    case PN_TYPE_TEXT:
        return value->kind == PN_VALUE_TEXT;
    case PN_TYPE_SURFACES:
        return value->kind == PN_VALUE_TEXT || value->kind == PN_VALUE_LIST;
    case PN_TYPE_FORMULA:
        return value->kind == PN_VALUE_TEXT || value->kind == PN_VALUE_NUMBER;
    case PN_TYPE_LIST:
        return value->kind == PN_VALUE_LIST;
    default:
        return value->kind == PN_VALUE_OBJECT;
    }
}

static pn_status become(pn_value *value, double number) {
    *value = (pn_value){PN_VALUE_NUMBER, number};
    return PN_OK;
}

pn_status pn_value_to_number(pn_value *value, const char *where, pn_error *error) {
    double number = 0;
    if (read_number(value, &number)) {
        return become(value, number);
    }
    bool has_comma = value->text && strchr(value->text, ',');
    return pn_value_refuse(
        value, has_comma ? "a number with a decimal point and no comma" : "a number", where, error);
}

static pn_status to_whole(pn_value *value, const char *where, pn_error *error) {
    double number = 0;
    if (read_number(value, &number) && number != floor(number)) {
        return pn_value_refuse(value, "a whole number", where, error);
    }
    if (fabs(number) > largest_whole) {
        return pn_value_refuse(value, "a whole number within the limit of 9e15", where, error);
    }
    return pn_value_to_number(value, where, error);
}

/* Letter case and surrounding blanks do not count. */
static bool spells(const pn_value *value, const char *name) {
    if (!value->text) {
        return false;
    }
    const char *text = value->text + strspn(value->text, " \t");
    size_t length = strlen(name);
    return strncasecmp(text, name, length) == 0 && !text[length + strspn(text + length, " \t")];
}

/* A setter has no booleans, so it gives 0 and 1, or the words. */
static pn_status to_boolean(pn_value *value, const char *where, pn_error *error) {
    if (spells(value, "true") || spells(value, "false")) {
        return become(value, spells(value, "true"));
    }
    bool is_numeric = value->kind == PN_VALUE_BOOLEAN || value->kind == PN_VALUE_NUMBER;
    if (is_numeric && (value->number == 0 || value->number == 1)) {
        return become(value, value->number);
    }
    return pn_value_refuse(value, "true or false", where, error);
}

static pn_status to_index(pn_value *value, const pn_key *form, const char *where, pn_error *error) {
    pn_guess guess = {.word = value->text};
    for (size_t i = 0; i < form->name_count && value->text; i++) {
        if (!form->names[i]) {
            continue;
        }
        if (spells(value, form->names[i])) {
            return become(value, (double)i);
        }
        pn_guess_offer(&guess, form->names[i]);
    }
    if (guess.best) {
        return pn_fail(error, PN_INVALID, where, "%s is unknown; did you mean \"%s\"?",
                       quote(value).text, guess.best);
    }
    return pn_value_refuse(value, pn_key_wanted(form).text, where, error);
}

static pn_status to_surfaces(pn_value *value, const pn_key *form, int dimension, const char *where,
                             pn_error *error) {
    if (value->kind == PN_VALUE_OBJECT) {
        return pn_fail(error, PN_INVALID, where,
                       "a list holds only names of surfaces. For two sets or patches, write a "
                       "condition for each and share a total between them, or join them into one "
                       "set in the file");
    }
    pn_error refusal;
    if (to_index(value, form, where, &refusal) != PN_OK) {
        bool has_guess = refusal.message[strlen(refusal.message) - 1] == '?';
        return pn_fail(error, PN_INVALID, where, "%s%s A file's set is written {\"set\": NAME}",
                       refusal.message, has_guess ? "" : ".");
    }
    int surface = (int)value->number;
    return become(value, surface == PN_SURFACE_ALL ? pn_all_surfaces(dimension) : 1U << surface);
}

static pn_status to_formula(pn_value *value, const char *where, pn_error *error) {
    double number = 0;
    if (read_number(value, &number)) {
        return become(value, number);
    }
    if (!value->text) {
        return pn_value_refuse(value, "a number or a formula in quotes", where, error);
    }
    return PN_OK;
}

pn_status pn_value_check_text(const pn_value *value, size_t limit, const char *where,
                              pn_error *error) {
    if (!value->text) {
        return pn_value_refuse(value, "text in quotes", where, error);
    }
    size_t length = pn_character_count(value->text, strlen(value->text));
    if (limit > 0 && length > limit) {
        return pn_fail(error, PN_INVALID, where, "has %zu characters, and the limit is %zu", length,
                       limit);
    }
    return PN_OK;
}

pn_status pn_value_convert(pn_value *value, const pn_key *form, int dimension, const char *where,
                           pn_error *error) {
    switch (form->type) {
    case PN_TYPE_WHOLE:
        return to_whole(value, where, error);
    case PN_TYPE_BOOLEAN:
        return to_boolean(value, where, error);
    case PN_TYPE_CHOICE:
        return to_index(value, form, where, error);
    case PN_TYPE_SURFACES:
        return to_surfaces(value, form, dimension, where, error);
    case PN_TYPE_TEXT:
        /* Blocks and physical groups go by number. */
        if (value->kind == PN_VALUE_NUMBER && form->name && strcmp(form->name, "set") == 0) {
            return to_whole(value, where, error);
        }
        return pn_value_check_text(value, form->limit, where, error);
    case PN_TYPE_FORMULA:
        return to_formula(value, where, error);
    default:
        return pn_value_to_number(value, where, error);
    }
}

static bool range_holds(const pn_range *range, double number) {
    if (range->is_open) {
        return number > range->least && number < range->most;
    }
    return number >= range->least && number <= range->most;
}

static pn_phrase range_in_words(const pn_range *range, bool is_whole) {
    pn_phrase phrase;
    size_t size = sizeof phrase.text;
    if (isinf(range->most)) {
        snprintf(phrase.text, size, "%s %g", range->is_open ? "above" : "at least", range->least);
    } else if (range->is_open) {
        snprintf(phrase.text, size, "strictly between %g and %g", range->least, range->most);
    } else {
        snprintf(phrase.text, size, "from %g to %s%g", range->least,
                 is_whole ? "the limit of " : "", range->most);
    }
    return phrase;
}

pn_status pn_key_check_range(const pn_key *form, const char *name, double number, const char *where,
                             pn_error *error) {
    const pn_range *range = form->range;
    if (!range || range_holds(range, number)) {
        return PN_OK;
    }
    bool is_whole = form->type == PN_TYPE_WHOLE;
    bool is_positive = range->least > 0 || (range->least == 0 && range->is_open);
    /* Of a quantity that has the wrong sign, the bounds on its size are beside the point. */
    bool is_size = range->least > 0 || isinf(range->most);
    if (number <= 0 && is_positive && is_size && !is_whole) {
        return pn_fail(error, PN_INVALID, where, "%s must be positive, not %s", name,
                       pn_decimal_of(number).text);
    }
    return pn_fail(error, PN_INVALID, where, "%s must be %s, not %s%s%s", name,
                   range_in_words(range, is_whole).text, pn_decimal_of(number).text,
                   range->advice ? "; " : "", range->advice ? range->advice : "");
}
