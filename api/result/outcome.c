#include "api/result/outcome.h"

#include <stdlib.h>
#include <unistd.h>

#include "api/result/draft.h"
#include "api/result/series.h"

pn_ending pn_ending_of(pn_status status, pn_context *context, pn_failure *failure) {
    if (status == PN_OK) {
        return PN_ENDING_SUCCEEDED;
    }
    if (status != PN_CANCELLED) {
        pn_failure_from_error(failure, &context->error);
    } else if (context->out_of_time) {
        pn_failure_set(failure, PN_FAILURE_TIME_LIMIT, "%s", context->error.message);
    } else {
        return PN_ENDING_CANCELLED;
    }
    return PN_ENDING_FAILED;
}

static void drop_interim(const char *folder) {
    int place = pn_open_folder(folder);
    if (place >= 0) {
        pn_series_drop_interim(place);
        close(place);
    }
}

bool pn_outcome_load(const char *folder, pn_outcome *outcome) {
    pn_stored stored;
    pn_failure failure = {};
    *outcome = (pn_outcome){};
    if (pn_stored_open(&stored, folder, PN_STORED_NAME, &failure)) {
        outcome->result = pn_stored_take(&stored, PN_STORED_TEXT_RESULT);
        outcome->error = pn_stored_take(&stored, PN_STORED_TEXT_ERROR);
        outcome->ending = outcome->error ? PN_ENDING_FAILED : PN_ENDING_SUCCEEDED;
    }
    bool loaded = outcome->result || outcome->error;
    if (loaded && stored.is_series) {
        drop_interim(folder);
    }
    pn_stored_close(&stored);
    pn_failure_clear(&failure);
    return loaded;
}

void pn_outcome_clear(pn_outcome *outcome) {
    free(outcome->result);
    free(outcome->error);
    outcome->result = outcome->error = nullptr;
}
