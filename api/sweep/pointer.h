/* JSON pointers (RFC 6901) into a job. As in a job, letter case counts in parameters' names only.
 */
#ifndef PN_SWEEP_POINTER_H
#define PN_SWEEP_POINTER_H

#include "api/wire/json.h"
#include "solver/base/error.h"

bool pn_pointer_is_valid(const char *pointer);

/* True if `path` is the place that `pointer` names, or a part of it. */
bool pn_pointer_holds(const char *pointer, const char *path);

/* Puts a copy of the value there, and makes the objects that are missing on the way. Null removes
 * an object's member. */
pn_status pn_pointer_set(cJSON *job, const char *pointer, const cJSON *value, pn_error *error);

#endif
