#include "api/wire/failure.h"

#include <stdarg.h>
#include <stdio.h>

#include "api/wire/json.h"

static const struct {
    const char *type;
    int status;
    const char *title;
} kinds[] = {
#define X(name, type, status, title) \
    [PN_FAILURE_##name] = {"urn:perinav:problem:" type, status, title},
    PN_FAILURE_KINDS(X)
#undef X
};

void pn_failure_set(pn_failure *failure, pn_failure_kind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->detail, sizeof failure->detail, format, arguments);
    va_end(arguments);
    failure->kind = kind;
}

void pn_failure_from_error(pn_failure *failure, const pn_error *error) {
    static const pn_failure_kind by_status[] = {
        [PN_OK] = PN_FAILURE_INTERNAL,         [PN_INVALID] = PN_FAILURE_INVALID,
        [PN_NO_MEMORY] = PN_FAILURE_NO_MEMORY, [PN_NOT_CONVERGED] = PN_FAILURE_NOT_CONVERGED,
        [PN_CANCELLED] = PN_FAILURE_INTERNAL,  [PN_INTERNAL] = PN_FAILURE_INTERNAL,
    };
    pn_failure_set(failure, by_status[error->status], "%s", error->message);
    if (error->where[0]) {
        pn_notes_add_error(&failure->faults, error);
    }
}

void pn_failure_clear(pn_failure *failure) {
    pn_notes_clear(&failure->faults);
    *failure = (pn_failure){0};
}

int pn_failure_status(const pn_failure *failure) {
    return kinds[failure->kind].status;
}

char *pn_failure_json(const pn_failure *failure) {
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "type", kinds[failure->kind].type);
    cJSON_AddStringToObject(document, "title", kinds[failure->kind].title);
    cJSON_AddNumberToObject(document, "status", kinds[failure->kind].status);
    cJSON_AddStringToObject(document, "detail", failure->detail);
    if (failure->line > 0) {
        cJSON_AddNumberToObject(document, "line", failure->line);
        cJSON_AddNumberToObject(document, "column", failure->column);
    }
    cJSON *errors = failure->faults.count ? cJSON_AddArrayToObject(document, "errors") : NULL;
    for (size_t i = 0; errors && i < failure->faults.count; i++) {
        cJSON *fault = cJSON_CreateObject();
        cJSON_AddStringToObject(fault, "pointer", failure->faults.items[i].where);
        cJSON_AddStringToObject(fault, "detail", failure->faults.items[i].text);
        cJSON_AddItemToArray(errors, fault);
    }
    char *text = pn_json_print(document, false);
    cJSON_Delete(document);
    return text;
}
