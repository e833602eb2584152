/* What the costs of every analysis are built from: a level's nodes by kind, times the bytes that
 * each holds and the time that it takes. */
#ifndef PN_MESHFREE_SIZING_H
#define PN_MESHFREE_SIZING_H

#include "solver/base/rates.h"
#include "solver/meshfree/cost/census.h"
#include "solver/scheme.h"

typedef struct pn_sizing {
    const pn_level *level;
    pn_occupancy body;
    pn_census count;
    const pn_meshfree_rates *rates;
    int threads;
    double speedup;
} pn_sizing;

/* Of arrays of doubles by node, and of vectors by unknown. */
double pn_array_bytes(const pn_sizing *job, int arrays);
double pn_vector_bytes(const pn_sizing *job, int vectors);

double pn_state_bytes(const pn_sizing *job);
double pn_frame_bytes(const pn_sizing *job);

/* One evaluation of the operator, on the job's threads. */
double pn_product_seconds(const pn_sizing *job);

/* The model, the operator and one state. */
pn_cost pn_model_cost(const pn_sizing *job);

/* Finding the fields and the probes of one state. */
pn_cost pn_recovery_cost(const pn_sizing *job);

typedef struct pn_multigrid_cost {
    double bytes;
    double retained_bytes; /* by the allocator, once it is freed */
    double setup_seconds;
    double iteration_seconds; /* a cycle and a product */
    double hardness;          /* the iterations, over those of a plain block */
} pn_multigrid_cost;

pn_multigrid_cost pn_multigrid_cost_of(const pn_sizing *job);

#endif
