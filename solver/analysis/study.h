/* Solving a problem on grids that double, and judging how the solutions converge. A problem with no
 * study is solved as a study of one level. */
#ifndef PN_ANALYSIS_STUDY_H
#define PN_ANALYSIS_STUDY_H

#include "solver/analysis/static.h"

typedef struct pn_study_level {
    pn_frame frame; /* only the problem's last level keeps more than its grid */
    pn_report report;
    double difference; /* the l2 distance to the level before, at its nodes; else NaN */
    double norm;       /* of the displacement, measured as `difference` is */
    double order;      /* NaN until it can be known */
} pn_study_level;

/* Starts zeroed. Everything in it describes the levels that have finished. */
typedef struct pn_study {
    pn_study_level *levels;
    int count;
    double error_estimate;      /* the l2 distance from the last level to the limit, or NaN */
    double extrapolation_order; /* the leading power of h that the probes are rid of, or NaN */
    pn_probe *extrapolated;     /* one for each probe; meaningful if the estimate is */
    pn_notes warnings;
} pn_study;

typedef void pn_study_listener(void *data, const pn_study *study);

/* Calls the listener, which may be NULL, after each level but the last. The caller clears the study
 * whatever the status. */
pn_status pn_study_run(const pn_problem *problem, pn_context *context, pn_study_listener *listener,
                       void *data, pn_study *study);
void pn_study_clear(pn_study *study);

/* Works out the last level's order, the estimate, the extrapolated probes and the warnings from the
 * levels' reports, differences and norms. */
void pn_study_assess(pn_study *study);

#endif
