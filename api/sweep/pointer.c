#include "api/sweep/pointer.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "solver/problem/check/faults.h"

static const char parameters[] = "/parameters/";

static bool names_parameter(const char *pointer) {
    return strncasecmp(pointer, parameters, strlen(parameters)) == 0;
}

bool pn_pointer_is_valid(const char *pointer) {
    for (const char *tilde = strchr(pointer, '~'); tilde; tilde = strchr(tilde + 1, '~')) {
        if (tilde[1] != '0' && tilde[1] != '1') {
            return false;
        }
    }
    return *pointer == '/' && strlen(pointer) < sizeof((pn_error){}.where);
}

bool pn_pointer_holds(const char *pointer, const char *path) {
    size_t length = strlen(pointer);
    size_t caseless = names_parameter(pointer) ? strlen(parameters) : length;
    return strncasecmp(pointer, path, caseless) == 0 &&
           pn_path_within(path + caseless, pointer + caseless);
}

/* Unescapes the step after the slash at `at`, and returns where the next one starts. */
static const char *read_step(const char *at, pn_path *step) {
    char *out = step->text;
    for (at++; *at && *at != '/'; at++) {
        if (*at == '~') {
            *out++ = *++at == '0' ? '~' : '/';
        } else {
            *out++ = *at;
        }
    }
    *out = '\0';
    return at;
}

/* -1 if the step is no index. */
static int index_of(const char *step) {
    size_t length = strspn(step, "0123456789");
    bool is_index = length > 0 && length < 9 && !step[length] && (length == 1 || *step != '0');
    return is_index ? (int)strtol(step, nullptr, 10) : -1;
}

static cJSON *find(const cJSON *parent, const char *step, bool case_counts) {
    if (cJSON_IsArray(parent)) {
        return cJSON_GetArrayItem(parent, index_of(step));
    }
    return case_counts ? cJSON_GetObjectItemCaseSensitive(parent, step)
                       : cJSON_GetObjectItem(parent, step);
}

static bool put(cJSON *parent, const char *step, cJSON *old, const cJSON *value) {
    if (cJSON_IsObject(parent)) {
        cJSON_Delete(cJSON_DetachItemViaPointer(parent, old));
        if (cJSON_IsNull(value)) {
            return true;
        }
    }
    cJSON *copy = cJSON_Duplicate(value, true);
    if (cJSON_IsObject(parent) ? cJSON_AddItemToObject(parent, step, copy)
                               : cJSON_ReplaceItemViaPointer(parent, old, copy)) {
        return true;
    }
    cJSON_Delete(copy);
    return false;
}

pn_status pn_pointer_set(cJSON *job, const char *pointer, const cJSON *value, pn_error *error) {
    cJSON *parent = job;
    for (const char *at = pointer; parent;) {
        pn_path step;
        const char *next = read_step(at, &step);
        int reached = (int)(at - pointer);
        if (!cJSON_IsArray(parent) && !cJSON_IsObject(parent)) {
            return pn_fail(error, PN_INVALID, pointer,
                           "%.*s is a plain value in the job, and has no part \"%s\"", reached,
                           pointer, step.text);
        }
        cJSON *child = find(parent, step.text, parent != job && names_parameter(pointer));
        if (!child && (cJSON_IsArray(parent) || index_of(step.text) >= 0)) {
            return pn_fail(error, PN_INVALID, pointer,
                           "the job has no list with an entry %s at \"%.*s\"; entries count from 0",
                           step.text, reached, pointer);
        }
        if (!*next) {
            return put(parent, step.text, child, value) ? PN_OK : pn_fail_memory(error, "a job");
        }
        parent = child ? child : cJSON_AddObjectToObject(parent, step.text);
        at = next;
    }
    return pn_fail_memory(error, "a job");
}
