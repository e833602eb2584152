#include "clients/cli/show/collection.h"

#include <string.h>

#include "clients/cli/base/text.h"
#include "clients/cli/show/problem.h"

static bool has_status(const cJSON *document, const char *status) {
    return strcmp(pn_string_at(document, "status"), status) == 0;
}

bool pn_has_ended(const cJSON *document) {
    return !has_status(document, "queued") && !has_status(document, "running");
}

pn_exit pn_report_document(const pn_options *options, const pn_collection *collection,
                           const cJSON *document) {
    if (options->given & PN_WITH(JSON)) {
        pn_show_json(document);
    } else {
        collection->show(document);
    }
    if (has_status(document, "cancelled")) {
        return pn_fail_with(PN_EXIT_CANCELLED, "the %s was cancelled", collection->noun);
    }
    if (!has_status(document, "failed")) {
        return PN_EXIT_OK;
    }
    const cJSON *error = pn_value_at(document, "error");
    if (error) {
        pn_show_problem("the job failed: ", error);
        return PN_EXIT_FAILED;
    }
    return pn_fail_with(PN_EXIT_FAILED, "%.0f of the %.0f jobs failed",
                        pn_number_at(document, "progress/failed"),
                        pn_number_at(document, "progress/total"));
}
