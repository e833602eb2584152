/* Objects and lists. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/job/body/scanner.h"
#include "api/job/job.h"
#include "solver/base/spelling.h"

/* A key as written, with its quotes. */
typedef struct key {
    const char *start;
    size_t length;
} key;

typedef struct key_list {
    key *items;
    size_t count;
    size_t capacity;
} key_list;

static bool scan_value(pn_scanner *s, const char *path, int depth);

static bool refuse_memory(pn_failure *failure) {
    pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the request's body");
    return false;
}

/* These limits bound the memory of cJSON's tree, and the time to look a key up in it. */
static bool refuse_size(pn_scanner *s, const char *path, const char *what, int limit) {
    char cause[96];
    snprintf(cause, sizeof cause, "there are more %s than the limit of %d", what, limit);
    return pn_scan_refuse_value(s, s->at, path, cause);
}

static bool add_key(key_list *keys, key added) {
    if (keys->count == keys->capacity) {
        size_t capacity = 2 * keys->capacity + 8;
        key *items = realloc(keys->items, capacity * sizeof *items);
        if (!items) {
            return false;
        }
        *keys = (key_list){items, keys->count, capacity};
    }
    keys->items[keys->count++] = added;
    return true;
}

static int compare_text(const key *a, const key *b) {
    return strncmp(a->start, b->start, a->length < b->length ? a->length : b->length);
}

static int compare_keys(const void *left, const void *right) {
    const key *a = left;
    const key *b = right;
    int order = compare_text(a, b);
    return order ? order : (a->start > b->start) - (a->start < b->start);
}

static pn_path path_of_key(const char *object, key name) {
    return pn_path_member(object, pn_excerpt_of(name.start + 1, name.length - 2, 200).text);
}

static bool check_keys_differ(pn_scanner *s, key_list *keys, const char *path) {
    if (keys->count > 1) {
        qsort(keys->items, keys->count, sizeof *keys->items, compare_keys);
    }
    for (size_t i = 1; i < keys->count; i++) {
        const key *second = &keys->items[i];
        if (compare_text(second - 1, second) == 0) {
            pn_failure first = {};
            pn_body_refuse(&first, s->text, second[-1].start, "first");
            pn_body_refuse(s->failure, s->text, second->start,
                           "duplicate key %s, given first at line %d, column %d; keep one of them",
                           pn_excerpt_of(second->start, second->length, 60).text, first.line,
                           first.column);
            pn_notes_add(&s->failure->faults, path_of_key(path, *second).text, "duplicate key");
            return false;
        }
    }
    return true;
}

static void copy_character(pn_scanner *s) {
    *s->out++ = *s->at++;
}

static bool scan_member(pn_scanner *s, key_list *keys, const char *path, int depth) {
    key name = {s->at, 0};
    if (*s->at != '"') {
        return pn_scan_refuse(s, "a key in double quotes");
    }
    if (keys->count == PN_LIMIT_KEYS) {
        return refuse_size(s, path, "keys in this object", PN_LIMIT_KEYS);
    }
    if (!pn_scan_string(s, path)) {
        return false;
    }
    name.length = (size_t)(s->at - name.start);
    if (!add_key(keys, name)) {
        return refuse_memory(s->failure);
    }
    if (!pn_scan_blanks(s)) {
        return false;
    }
    if (*s->at != ':') {
        return pn_scan_refuse(s, "a colon after the key");
    }
    copy_character(s);
    return scan_value(s, path_of_key(path, name).text, depth);
}

/* `keys` is nullptr in a list. */
static bool scan_entries(pn_scanner *s, key_list *keys, const char *path, int depth) {
    char closer = keys ? '}' : ']';
    copy_character(s);
    for (size_t index = 0; pn_scan_blanks(s); index++) {
        if (*s->at == closer) {
            copy_character(s);
            return true;
        }
        if (index > 0) {
            *s->out++ = ',';
        }
        if (keys && index > 0 && *s->at >= '0' && *s->at <= '9') {
            return pn_scan_refuse(s, "a key (decimals are written with a point, not a comma)");
        }
        if (keys ? !scan_member(s, keys, path, depth)
                 : !scan_value(s, pn_path_of("%s/%zu", path, index).text, depth)) {
            return false;
        }
        if (*s->at != ',' && *s->at != closer) {
            return pn_scan_refuse(s, keys ? "a comma or }" : "a comma or ]");
        }
        s->at += *s->at == ',';
    }
    return false;
}

/* With the blanks on both sides. */
static bool scan_value(pn_scanner *s, const char *path, int depth) {
    if (!pn_scan_blanks(s)) {
        return false;
    }
    if (++s->values > PN_LIMIT_VALUES) {
        return refuse_size(s, path, "values in the body", PN_LIMIT_VALUES);
    }
    if (*s->at != '{' && *s->at != '[') {
        return pn_scan_plain_value(s, path) && pn_scan_blanks(s);
    }
    if (depth == PN_LIMIT_NESTING) {
        pn_body_refuse(s->failure, s->text, s->at, "the nesting is deeper than the limit of %d",
                       PN_LIMIT_NESTING);
        return false;
    }
    key_list keys = {};
    bool scanned = scan_entries(s, *s->at == '{' ? &keys : nullptr, path, depth + 1) &&
                   check_keys_differ(s, &keys, path);
    free(keys.items);
    return scanned && pn_scan_blanks(s);
}

char *pn_body_clean(const char *text, pn_failure *failure) {
    if (!text[strspn(text, " \t\r\n")]) {
        pn_body_refuse(failure, text, text, "the body is empty");
        return nullptr;
    }
    /* Only a number that starts with its point can grow: .1e16 has 16 digits. */
    char *json = calloc(strlen(text) + 1, 4);
    if (!json) {
        refuse_memory(failure);
        return nullptr;
    }
    pn_scanner s = {.text = text, .at = text, .out = json, .failure = failure};
    if (scan_value(&s, "", 0) && (!*s.at || pn_scan_refuse(&s, "the end of the document"))) {
        return json;
    }
    free(json);
    return nullptr;
}
