/* All that an analysis finds, but for its frames. */
#ifndef PN_ANALYSIS_RESULT_H
#define PN_ANALYSIS_RESULT_H

#include "solver/base/document.h"
#include "solver/result/history.h"
#include "solver/result/report.h"

typedef struct pn_study_level {
    pn_report report;
    double difference; /* the l2 distance to the level before, at its nodes; else NaN */
    double norm;       /* of the displacement, measured as `difference` is */
    double order;      /* NaN until it can be known */
} pn_study_level;

/* How one number, vector or tensor of the report converges. */
typedef struct pn_figure {
    char path[48]; /* in the result, such as "probes/0/stress" */
    double change; /* from the level before, relative to the largest figure of its kind */
    double order;  /* NaN if it is not known */
    bool is_extrapolated;
} pn_figure;

/* Everything in it describes the levels that have finished. */
typedef struct pn_study {
    pn_study_level *levels;
    int count;
    double error_estimate;      /* the l2 distance from the last level to the limit, or NaN */
    double extrapolation_order; /* the leading power of h in that distance, or NaN */
    pn_list figures;            /* of pn_figure */
    pn_report limit;            /* those figures, extrapolated where they can be */
    pn_notes warnings;
} pn_study;

typedef struct pn_result {
    pn_report report; /* of an analysis that is no study */
    pn_study study;
    pn_history
        history; /* of dynamics or growth, up to the last frame, which the report describes */
    double seconds;
} pn_result;

/* The report that the result stands for: in a study, that of the last level that finished. */
const pn_report *pn_result_report(const pn_result *result);
void pn_result_clear(pn_result *result);

/* Adds the keys of docs/results.md to the object being written, but for those of the downloads. The
 * analysis succeeded, or has finished a level or a frame. */
void pn_result_describe(const pn_result *result, pn_document *document);

/* The list `study.levels`, with no more than the convergence table needs. */
void pn_study_describe_table(const pn_study *study, pn_document *document);

/* The key "grid". */
void pn_grid_describe(const pn_grid *grid, pn_document *document);

#endif
