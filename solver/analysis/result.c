#include "solver/analysis/result.h"

#include <stdlib.h>

const pn_report *pn_result_report(const pn_result *result) {
    const pn_study *study = &result->study;
    return study->count > 0 ? &study->levels[study->count - 1].report : &result->report;
}

void pn_result_clear(pn_result *result) {
    pn_study *study = &result->study;
    for (int index = 0; index < study->count; index++) {
        pn_report_clear(&study->levels[index].report);
    }
    free(result->history.marks);
    free(study->levels);
    pn_list_clear(&study->figures);
    pn_report_clear(&study->limit);
    pn_notes_clear(&study->warnings);
    pn_report_clear(&result->report);
    *result = (pn_result){};
}
