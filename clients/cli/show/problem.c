#include "clients/cli/show/problem.h"

#include <stdlib.h>
#include <string.h>

#include "api/wire/json.h"
#include "clients/cli/base/text.h"
#include "clients/cli/show/value.h"
#include "solver/base/memory.h"

static const struct {
    int status;
    pn_exit code;
    const char *advice;
} refusals[] = {
    {401, PN_EXIT_DENIED, "set PERINAV_TOKEN to the token that the server's operator gave you"},
    {403, PN_EXIT_DENIED, nullptr},
    {404, PN_EXIT_MISSING,
     "`perinav list`, `perinav sweep list` and `perinav files` show what the server has"},
    {409, PN_EXIT_MISSING, "`perinav status ID --wait` waits for a job, and shows how it ended"},
    {429, PN_EXIT_UNAVAILABLE, "try again when some jobs have ended"},
};

void pn_show_problem(const char *lead, const cJSON *problem) {
    const char *detail = pn_string_at(problem, "detail");
    const cJSON *faults = pn_value_at(problem, "errors");
    /* A detail that quotes the first fault would say it twice. */
    bool repeats = faults && strstr(detail, pn_string_at(faults, "0/detail"));
    pn_warn("%s%s", lead, *detail && !repeats ? detail : pn_string_at(problem, "title"));
    const cJSON *fault = nullptr;
    cJSON_ArrayForEach(fault, faults) {
        const char *pointer = pn_string_at(fault, "pointer");
        char *line =
            pn_format("%s%s%s", pointer, *pointer ? ": " : "", pn_string_at(fault, "detail"));
        pn_show_line(stderr, "  ", line);
        free(line);
    }
}

pn_exit pn_report_problem(const pn_options *options, const cJSON *problem) {
    if (options->given & PN_WITH(JSON)) {
        pn_show_json(problem);
    }
    pn_show_problem("", problem);
    /* A reused idempotency key and a missing result both have status 409, so the type decides. */
    if (strcmp(pn_string_at(problem, "type"), "urn:perinav:problem:conflict") == 0) {
        return PN_EXIT_REFUSED;
    }
    double status = pn_number_at(problem, "status");
    for (size_t i = 0; i < PN_COUNT(refusals); i++) {
        if (refusals[i].status == status) {
            if (refusals[i].advice) {
                pn_warn("%s", refusals[i].advice);
            }
            return refusals[i].code;
        }
    }
    return status >= 400 && status < 500 ? PN_EXIT_REFUSED : PN_EXIT_UNAVAILABLE;
}

pn_exit pn_report_failure(const pn_options *options, pn_failure *failure) {
    char *text = pn_need(pn_failure_json(failure));
    cJSON *problem = pn_need(pn_json_parse(text));
    pn_exit code = pn_report_problem(options, problem);
    cJSON_Delete(problem);
    free(text);
    pn_failure_clear(failure);
    return code == PN_EXIT_UNAVAILABLE ? PN_EXIT_LOCAL : code;
}
