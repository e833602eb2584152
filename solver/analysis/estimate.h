/* What a checked problem will cost, and the choices that follow from that. */
#ifndef PN_ANALYSIS_ESTIMATE_H
#define PN_ANALYSIS_ESTIMATE_H

#include "solver/problem/level.h"

typedef struct pn_estimate {
    double unknowns;     /* of the finest level */
    pn_method method;    /* of the finest level */
    double memory_bytes; /* the peak of a process that runs the job; never too low */
    double seconds;
    /* Of the longest direct solve, which cancelling has to wait for. */
    double uninterruptible_seconds;
    double steps;      /* of dynamics, or the solves of growth; else 0 */
    double frames;     /* at most */
    double disk_bytes; /* at the peak: the frames, the history and two checkpoints */
} pn_estimate;

/* Covers every level of a study. Takes at most a few tenths of a second. */
pn_status pn_problem_estimate(const pn_problem *problem, int threads, pn_estimate *estimate,
                              pn_error *error);

/* The problem's method, or for `auto` the one predicted to be fastest. */
pn_status pn_choose_method(const pn_level *level, pn_method *method, pn_error *error);

#endif
