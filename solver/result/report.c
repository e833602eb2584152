#include "solver/result/report.h"

#include <stdlib.h>

void pn_report_clear(pn_report *report) {
    free(report->solver.history);
    free(report->probes);
    free(report->conditions);
    free(report->tips);
    pn_notes_clear(&report->warnings);
    *report = (pn_report){0};
}
