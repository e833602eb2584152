/* A problem at one resolution, with everything that depends on h worked out. */
#ifndef PN_PROBLEM_LEVEL_H
#define PN_PROBLEM_LEVEL_H

#include "solver/problem/problem.h"

/* The constants in use: in plane stress, lambda is the reduced one. */
typedef struct pn_lame {
    double lambda;
    double mu;
} pn_lame;

typedef struct pn_level {
    const pn_problem *problem;
    pn_grid grid;
    double delta;
    pn_lame lame;
    pn_scope scope; /* PN_OF_POSITION */
} pn_level;

pn_lame pn_material_lame(const pn_material *material, bool plane_stress);

/* The level with cells * 2^refinement. Fails if the horizon is negative or not finite there. */
pn_status pn_level_init(pn_level *level, const pn_problem *problem, int refinement,
                        pn_error *error);

#endif
