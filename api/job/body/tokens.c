/* Blanks, comments, strings, numbers and words. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/job/body/scanner.h"
#include "api/wire/json.h"
#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"

enum {
    LONGEST_NUMBER = 63 /* that cJSON reads */
};

static const char digits[] = "0123456789";

/* No-break and zero-width spaces come with text from web pages, and Ctrl-Z from old editors. */
static const char *const odd_blanks[] = {"\xC2\xA0", "\xE2\x80\x8B", "\xEF\xBB\xBF", "\x1A"};

static const struct {
    const char *start;
    const char *advice;
} habits[] = {
    {"'", "JSON needs double quotes, not single quotes"},
    {"“", "JSON needs straight double quotes, not typographic ones"},
    {"”", "JSON needs straight double quotes, not typographic ones"},
    {"„", "JSON needs straight double quotes, not typographic ones"},
    {"‘", "JSON needs straight double quotes, not typographic ones"},
    {"−", "JSON needs a plain hyphen as its minus sign"},
    {"None", "write null"},
    {"True", "write true"},
    {"False", "write false"},
    {"NaN", "JSON has finite numbers only"},
    {"Infinity", "JSON has finite numbers only"},
    {"-Infinity", "JSON has finite numbers only"},
    {"(", "a list stands in square brackets"},
    {"\\\"", "the shell passed on the backslash; send a file, with curl --data-binary @job.json"},
};

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* What is wrong with a body that is not JSON from its first character on. */
static const char *advice_on_whole(const char *text) {
    const char *equals = text + strcspn(text, "=\n");
    if (strncasecmp(text, "%7B", 3) == 0 || strncasecmp(equals, "=%7B", 4) == 0 ||
        starts_with(equals, "={")) {
        return "the body is an encoded form; send the JSON alone, as with curl --data-binary "
               "@job.json";
    }
    size_t length = strlen(text);
    if (length > 5 && strcasecmp(text + length - 5, ".json") == 0) {
        return "the body is a file's name; to send the file with curl, write --data-binary @NAME";
    }
    return nullptr;
}

bool pn_scan_refuse(pn_scanner *s, const char *wanted) {
    if (!*s->at) {
        pn_body_refuse(s->failure, s->text, s->at, "the text ends where %s should follow", wanted);
        return false;
    }
    const char *advice = s->at == s->text ? advice_on_whole(s->text) : nullptr;
    for (size_t i = 0; i < PN_COUNT(habits) && !advice; i++) {
        advice = starts_with(s->at, habits[i].start) ? habits[i].advice : nullptr;
    }
    size_t length = 1 + strcspn(s->at + 1, " \t\r\n,:]}");
    pn_body_refuse(s->failure, s->text, s->at, "expected %s, but found %s%s%s", wanted,
                   pn_excerpt_of(s->at, length, 24).text, advice ? "; " : "", advice ? advice : "");
    return false;
}

bool pn_scan_refuse_value(pn_scanner *s, const char *place, const char *path, const char *cause) {
    pn_body_refuse(s->failure, s->text, place, "%s", cause);
    s->failure->kind = PN_FAILURE_INVALID;
    pn_notes_add(&s->failure->faults, path, "%s", cause);
    return false;
}

static size_t blank_length(const char *text) {
    size_t length = strspn(text, " \t\r\n");
    for (size_t i = 0; i < PN_COUNT(odd_blanks) && length == 0; i++) {
        length = starts_with(text, odd_blanks[i]) ? strlen(odd_blanks[i]) : 0;
    }
    return length;
}

bool pn_scan_blanks(pn_scanner *s) {
    for (;;) {
        size_t length = blank_length(s->at);
        if (starts_with(s->at, "//") || *s->at == '#') {
            length = strcspn(s->at, "\r\n");
            /* Without line ends, the comment has swallowed the rest of the document. */
            if (!s->at[length] && memchr(s->at, '}', length) && !strpbrk(s->text, "\r\n")) {
                pn_body_refuse(s->failure, s->text, s->at,
                               "this comment runs to the end of the body; with curl, send the file "
                               "by --data-binary, since -d drops line ends");
                return false;
            }
        } else if (starts_with(s->at, "/*")) {
            const char *end = strstr(s->at + 2, "*/");
            if (!end) {
                pn_body_refuse(s->failure, s->text, s->at, "this comment is never closed");
                return false;
            }
            length = (size_t)(end + 2 - s->at);
        }
        if (length == 0) {
            return true;
        }
        s->at += length;
    }
}

/* The value of \uXXXX, or -1. */
static long code_unit(const char *escape) {
    char hex[5] = "";
    if (!starts_with(escape, "\\u")) {
        return -1;
    }
    memcpy(hex, escape + 2, strnlen(escape + 2, 4));
    return strspn(hex, "0123456789abcdefABCDEF") == 4 ? strtol(hex, nullptr, 16) : -1;
}

static bool skip_escape(pn_scanner *s, const char *path) {
    if (s->at[1] && strchr("\"\\/bfnrt", s->at[1])) {
        s->at += 2;
        return true;
    }
    long unit = code_unit(s->at);
    if (unit < 0) {
        pn_body_refuse(s->failure, s->text, s->at,
                       "this backslash starts no escape; a backslash itself is written \\\\");
        return false;
    }
    if (unit == 0) {
        return pn_scan_refuse_value(s, s->at, path, "text must not hold the character \\u0000");
    }
    bool is_pair = (unit & 0xFC00) == 0xD800 && (code_unit(s->at + 6) & 0xFC00) == 0xDC00;
    if (!is_pair && (unit & 0xF800) == 0xD800) {
        pn_body_refuse(s->failure, s->text, s->at, "%.6s is half of a surrogate pair", s->at);
        return false;
    }
    s->at += is_pair ? 12 : 6;
    return true;
}

bool pn_scan_string(pn_scanner *s, const char *path) {
    const char *start = s->at++;
    for (s->at += strcspn(s->at, "\"\\\r\n"); *s->at != '"'; s->at += strcspn(s->at, "\"\\\r\n")) {
        if (*s->at != '\\') {
            pn_body_refuse(s->failure, s->text, start,
                           "this string has no closing quote on its line");
            return false;
        }
        if (!skip_escape(s, path)) {
            return false;
        }
    }
    s->at++;
    s->out = mempcpy(s->out, start, (size_t)(s->at - start));
    return true;
}

/* Also takes the forms that calculators and Fortran print: +1, 1. and .5, but not 01. */
static bool scan_number(pn_scanner *s, const char *path) {
    const char *start = s->at;
    bool negative = *start == '-';
    const char *first = start + (negative || *start == '+');
    double value = 0;
    size_t length = pn_decimal_scan(first, &value);
    if (length == 0) {
        return pn_scan_refuse(s, "a value");
    }
    if (first[0] == '0' && strspn(first, digits) > 1) {
        pn_body_refuse(s->failure, s->text, start,
                       "a number must not start with 0; decimals are written with a point, and "
                       "thousands without a separator");
        return false;
    }
    if (!isfinite(value)) {
        return pn_scan_refuse_value(s, start, path,
                                    "the number is too large; the limit is 1.8e308");
    }
    s->at = first + length;
    if (*first == '.' || length >= LONGEST_NUMBER) {
        char text[PN_NUMBER_SIZE];
        s->out = mempcpy(s->out, text, pn_number_format(negative ? -value : value, text));
    } else {
        s->out = mempcpy(s->out, first - negative, length + negative);
    }
    return true;
}

bool pn_scan_plain_value(pn_scanner *s, const char *path) {
    static const char *const words[] = {"true", "false", "null"};
    for (size_t i = 0; i < PN_COUNT(words); i++) {
        if (starts_with(s->at, words[i])) {
            s->at += strlen(words[i]);
            s->out = stpcpy(s->out, words[i]);
            return true;
        }
    }
    return *s->at == '"' ? pn_scan_string(s, path) : scan_number(s, path);
}
