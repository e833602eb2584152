/* The `result` of a job document. */
#ifndef PN_RESULT_DOCUMENT_H
#define PN_RESULT_DOCUMENT_H

#include "solver/analysis/analysis.h"

/* What is stored of a result, and so can be downloaded. */
typedef struct pn_downloads {
    unsigned fields; /* a bit for each pn_field */
    bool has_levels; /* the table and the plot of a study */
    bool has_series; /* frames and a history */
} pn_downloads;

unsigned pn_fields_of(const pn_frame *frame);

/* For free(); nullptr if memory runs out. */
char *pn_result_json(const pn_problem *problem, const pn_result *result, pn_downloads downloads);

/* `result.study.levels` as far as the convergence table needs it, for free(). */
char *pn_levels_json(const pn_study *study);

#endif
