#include "solver/result/report.h"

#include <stdlib.h>

const pn_tip *pn_report_find_tip(const pn_report *report, const pn_tip *tip) {
    for (size_t i = 0; i < report->tip_count; i++) {
        const pn_tip *own = &report->tips[i];
        if (own->crack == tip->crack && own->at[0] == tip->at[0] && own->at[1] == tip->at[1]) {
            return own;
        }
    }
    return NULL;
}

void pn_report_clear(pn_report *report) {
    free(report->solver.history);
    free(report->probes);
    free(report->conditions);
    free(report->tips);
    pn_notes_clear(&report->warnings);
    *report = (pn_report){0};
}
