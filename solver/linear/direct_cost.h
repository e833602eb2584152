/* Predicts what the direct solvers need, by following the nested dissection through the body. */
#ifndef PN_LINEAR_DIRECT_COST_H
#define PN_LINEAR_DIRECT_COST_H

#include "solver/shape/occupancy.h"

typedef struct pn_sparsity {
    int per_node;       /* unknowns */
    int64_t reach[3];   /* the farthest node that a row touches, per axis */
    double row_entries; /* of a row far from the boundary, in both triangles */
    bool has_pressures; /* one more unknown at every node within the reach of the body */
} pn_sparsity;

typedef struct pn_direct_cost {
    double matrix_entries; /* in both triangles */
    double bytes;          /* the assembled matrix and the factorization, at their peak */
    double seconds;        /* ordering, factorizing and solving; not assembling */
} pn_direct_cost;

/* `method` is PN_METHOD_CHOLMOD or PN_METHOD_UMFPACK. */
pn_direct_cost pn_direct_cost_of(pn_method method, const pn_occupancy *body,
                                 const pn_sparsity *sparsity, int threads);

#endif
