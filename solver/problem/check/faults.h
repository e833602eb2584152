/* A list of faults in which none follows from another. A setting with a fault is unknown, and so
 * is every part of it: nothing more is said of those, nor of what depends on them. */
#ifndef PN_PROBLEM_FAULTS_H
#define PN_PROBLEM_FAULTS_H

#include "solver/base/error.h"

enum {
    PN_MOST_FAULTS = 1000
};

/* A setting's JSON pointer, such as "/boundary/2/on". */
typedef struct pn_path {
    char text[256];
} pn_path;

pn_path pn_path_of(const char *format, ...) PN_PRINTF(1, 2);

/* The path of a member whose name a user chose, with ~ and / escaped. */
pn_path pn_path_member(const char *object, const char *name);

/* True if `path` is `setting` or a part of it. */
bool pn_path_within(const char *path, const char *setting);

/* Adds the fault, unless the setting is unknown already or the list is full. */
void pn_fault(pn_notes *faults, const char *path, const char *format, ...) PN_PRINTF(3, 4);

/* The same for an error; one that is not the problem's fault makes the list incomplete. */
void pn_fault_from_error(pn_notes *faults, const pn_error *error);

/* Makes a setting unknown without a word, because another fault has left it so. */
void pn_excuse(pn_notes *faults, const char *path);

/* True if the setting, or one that holds it, has a fault. */
bool pn_is_unknown(const pn_notes *faults, const char *path);

/* True if the setting and all of its parts are known. */
bool pn_is_sound(const pn_notes *faults, const char *path);

#endif
