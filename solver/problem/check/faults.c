#include "solver/problem/check/faults.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

pn_path pn_path_of(const char *format, ...) {
    pn_path path;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    return path;
}

pn_path pn_path_member(const char *object, const char *name) {
    pn_path path = pn_path_of("%s/", object);
    size_t length = strlen(path.text);
    for (; *name && length + 2 < sizeof path.text; name++) {
        if (*name == '~' || *name == '/') {
            path.text[length++] = '~';
            path.text[length++] = *name == '~' ? '0' : '1';
        } else {
            path.text[length++] = *name;
        }
    }
    path.text[length] = '\0';
    return path;
}

bool pn_path_within(const char *path, const char *setting) {
    size_t length = strlen(setting);
    return strncmp(path, setting, length) == 0 && (path[length] == '\0' || path[length] == '/');
}

bool pn_is_unknown(const pn_notes *faults, const char *path) {
    /* With a fault dropped, any setting may be the one that had it. */
    bool unknown = faults->incomplete || faults->count >= PN_MOST_FAULTS;
    for (size_t i = 0; i < faults->count && !unknown; i++) {
        unknown = pn_path_within(path, faults->items[i].where);
    }
    return unknown;
}

bool pn_is_sound(const pn_notes *faults, const char *path) {
    bool sound = !pn_is_unknown(faults, path);
    for (size_t i = 0; i < faults->count && sound; i++) {
        sound = !pn_path_within(faults->items[i].where, path);
    }
    return sound;
}

void pn_fault(pn_notes *faults, const char *path, const char *format, ...) {
    if (pn_is_unknown(faults, path)) {
        return;
    }
    char text[sizeof((pn_error){}.message)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    pn_notes_add(faults, path, "%s", text);
}

void pn_excuse(pn_notes *faults, const char *path) {
    pn_fault(faults, path, "%s", "");
}

void pn_fault_from_error(pn_notes *faults, const pn_error *error) {
    if (error->status == PN_NO_MEMORY) {
        faults->incomplete = true;
    } else {
        pn_fault(faults, error->where, "%s", error->message);
    }
}
