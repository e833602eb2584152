/* The system A x = b of a problem's finest level, assembled for those who want to see it. */
#ifndef PN_ANALYSIS_LINEAR_SYSTEM_H
#define PN_ANALYSIS_LINEAR_SYSTEM_H

#include "solver/base/context.h"
#include "solver/linear/matrix.h"
#include "solver/problem/problem.h"

typedef struct pn_system_size {
    double unknowns;
    double entries; /* in both triangles */
    double bytes;   /* that assembling takes at its peak */
} pn_system_size;

pn_status pn_linear_system_estimate(const pn_problem *problem, pn_system_size *size,
                                    pn_error *error);

/* Gives A's lower triangle and b. The caller frees both, whatever the status. */
pn_status pn_linear_system_assemble(const pn_problem *problem, pn_context *context,
                                    pn_matrix *lower, double **rhs);

#endif
