#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "api/job/body/text.h"
#include "api/job/job.h"
#include "solver/base/spelling.h"

void pn_body_refuse(pn_failure *failure, const char *text, const char *place, const char *format,
                    ...) {
    const char *line = text;
    failure->line = 1;
    for (const char *at = text; at < place; at++) {
        if (*at == '\n' || (*at == '\r' && at[1] != '\n')) {
            failure->line++;
            line = at + 1;
        }
    }
    failure->column = (int)pn_character_count(line, (size_t)(place - line)) + 1;

    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    pn_failure_set(failure, PN_FAILURE_SYNTAX, "line %d, column %d: %s", failure->line,
                   failure->column, cause);
}

cJSON *pn_body_parse(const char *bytes, size_t size, pn_failure *failure) {
    char *text = pn_body_decode(size ? bytes : "", size, failure);
    char *json = text ? pn_body_clean(text, failure) : nullptr;
    cJSON *tree = pn_json_parse(json);
    if (json && !tree) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the request's body");
    }
    free(text);
    free(json);
    return tree;
}

const cJSON *pn_body_member(const cJSON *object, const char *name) {
    return cJSON_IsObject(object) ? cJSON_GetObjectItem(object, name) : nullptr;
}
