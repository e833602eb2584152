/* A problem at one resolution, with everything that depends on h worked out. */
#ifndef PN_PROBLEM_LEVEL_H
#define PN_PROBLEM_LEVEL_H

#include "solver/problem/material.h"

typedef struct pn_level {
    const pn_problem *problem;
    pn_grid grid;
    double delta;
    pn_lame lame;   /* of the job's own material; typical ones if it is graded */
    pn_scope scope; /* PN_OF_POSITION */
    bool is_check;  /* of a finer grid: only its displacements, energy and K are read */
} pn_level;

/* The level with cells * 2^refinement. Fails if the horizon is negative or not finite there. */
pn_status pn_level_init(pn_level *level, const pn_problem *problem, int refinement,
                        pn_error *error);

#endif
