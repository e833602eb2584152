/* Estimating and solving a problem that has passed pn_problem_check. */
#ifndef PN_ANALYSIS_STATIC_H
#define PN_ANALYSIS_STATIC_H

#include "solver/scheme.h"

typedef struct pn_estimate {
    double unknowns; /* these three are the finest level's */
    double matrix_entries;
    pn_method method;
    double memory_bytes; /* the peak of a process that runs the job; never too low */
    double seconds;
    double
        uninterruptible_seconds; /* of the longest direct solve, which cancelling has to wait for */
} pn_estimate;

/* Covers every level of a study. Takes at most a few tenths of a second. */
pn_status pn_problem_estimate(const pn_problem *problem, int threads, pn_estimate *estimate,
                              pn_error *error);

/* The problem's method, or for `auto` the one predicted to be fastest. */
pn_status pn_choose_method(const pn_level *level, pn_method *method, pn_error *error);

/* Solves the level with cells * 2^refinement. The context's warnings move to the report. The
 * numbers do not depend on the context's team. */
pn_status pn_solve_level(const pn_problem *problem, int refinement, pn_context *context,
                         pn_frame *frame, pn_report *report);

/* Assembles that level's lower triangle and right-hand side. The caller frees both, whatever the
 * status. */
pn_status pn_assemble_level(const pn_problem *problem, int refinement, pn_context *context,
                            pn_matrix *lower, double **rhs);

/* Sets the threads of the BLAS, for the whole process. It is for programs to call, once. */
void pn_set_blas_threads(int threads);

#endif
