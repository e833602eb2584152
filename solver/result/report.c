#include "solver/result/report.h"

#include <stdlib.h>

void pn_report_find_max_displacement(pn_report *report, const pn_problem *problem,
                                     const pn_frame *frame) {
    const double *at = report->max_displacement_at;
    report->max_displacement = pn_frame_max_displacement(frame, report->max_displacement_at);
    for (size_t i = 0; i < report->condition_count; i++) {
        const pn_condition *load = &problem->conditions[i];
        double apart[3] = {at[0] - load->at[0], at[1] - load->at[1], at[2] - load->at[2]};
        if (load->has_point && load->kind == PN_CONDITION_FORCE &&
            pn_length(report->conditions[i].force, 3) > 0 &&
            pn_length(apart, 3) <= report->horizon) {
            report->max_displacement_is_singular = true;
        }
    }
}

const pn_tip *pn_report_find_tip(const pn_report *report, const pn_tip *tip) {
    for (size_t i = 0; i < report->tip_count; i++) {
        const pn_tip *own = &report->tips[i];
        if (own->crack == tip->crack && own->at[0] == tip->at[0] && own->at[1] == tip->at[1]) {
            return own;
        }
    }
    return nullptr;
}

void pn_report_clear(pn_report *report) {
    free(report->solver.history);
    free(report->probes);
    free(report->conditions);
    free(report->tips);
    pn_notes_clear(&report->warnings);
    *report = (pn_report){};
}
