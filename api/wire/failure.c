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
    *failure = (pn_failure){};
}

int pn_failure_status(const pn_failure *failure) {
    return kinds[failure->kind].status;
}

static void add_faults(pn_document *out, const pn_notes *faults) {
    pn_document_list(out, "errors");
    for (size_t i = 0; i < faults->count; i++) {
        pn_document_object(out, nullptr);
        pn_document_text(out, "pointer", faults->items[i].where);
        pn_document_text(out, "detail", faults->items[i].text);
        pn_document_end(out);
    }
    pn_document_end(out);
}

char *pn_failure_json(const pn_failure *failure) {
    pn_failure_kind kind = failure->kind == PN_FAILURE_NONE ? PN_FAILURE_INTERNAL : failure->kind;
    pn_document document = {};
    pn_document_object(&document, nullptr);
    pn_document_text(&document, "type", kinds[kind].type);
    pn_document_text(&document, "title", kinds[kind].title);
    pn_document_number(&document, "status", kinds[kind].status);
    pn_document_text(&document, "detail", failure->detail);
    if (failure->line > 0) {
        pn_document_number(&document, "line", failure->line);
        pn_document_number(&document, "column", failure->column);
    }
    if (failure->faults.count > 0) {
        add_faults(&document, &failure->faults);
    }
    pn_document_end(&document);
    return pn_json_of_document(&document);
}
