/* The limits of the downloads of a linear system, which is assembled inside the server. */
#ifndef PN_EXPORT_MATRIX_H
#define PN_EXPORT_MATRIX_H

#include "solver/problem/problem.h"

enum {
    PN_LIMIT_MATRIX_UNKNOWNS = 500000,
    PN_LIMIT_MATRIX_ENTRIES = 50000000, /* in both triangles, as estimated */
};

/* Whether the finest level's system, with this many unknowns, is within them. */
bool pn_matrix_is_offered(const pn_problem *problem, int64_t unknowns);

#endif
