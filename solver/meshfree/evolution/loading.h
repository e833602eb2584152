/* Slow loading, through snap-back. The body is solved at the factor 1 on all its loads, and stands
 * at the largest factor at which no bond would soften further. Then the bonds soften as they would
 * at a slightly higher one, and the body is solved again. */
#ifndef PN_MESHFREE_LOADING_H
#define PN_MESHFREE_LOADING_H

#include "solver/meshfree/evolution/resolver.h"
#include "solver/meshfree/evolution/simulation.h"
#include "solver/meshfree/fracture/pieces.h"

/* All that is not an array, for checkpoints. */
typedef struct pn_loading_course {
    double factor;
    double first_factor;
    double peak_factor;
    double rise;         /* of the factor, over the peak before it */
    double peak_clear;   /* the broken area from which on the peak is behind */
    double first_energy; /* both at the factor 1 */
    double energy;
    int64_t solves;
    int64_t broken; /* bonds, when the pieces were last found */
    int32_t first_pieces;
    bool is_separated;
    bool has_mechanism;  /* a solve under forces failed after bonds had broken */
    pn_growth_end ended; /* PN_ENDS_COUNT until then */
} pn_loading_course;

typedef struct pn_loading {
    pn_simulation simulation;
    pn_loading_course course;
    pn_loads loads; /* the model's, less those on loose fragments */
    bool is_forced; /* some load is a force */
    pn_pieces pieces;
    pn_resolver resolver;
    /* By unknown. */
    double *x;      /* the solution at the factor 1 */
    double *spare;  /* the right-hand side, and then other vectors */
    double *last_u; /* these three are of the last state, at its factor */
    double *last_force;
    double *last_loads; /* with the pins' reactions */
} pn_loading;

/* Is cleared even if this fails, and must not move. */
pn_status pn_loading_init(pn_loading *loading, const pn_level *level, pn_context *context);
void pn_loading_clear(pn_loading *loading);

/* Goes to the next state, or to the first. It is left evaluated at the factor 1. */
pn_status pn_loading_advance(pn_loading *loading);

/* True between two advances of which the second builds its preconditioner anew. Only a checkpoint
 * from there goes on to the same bits. */
static inline bool pn_loading_is_at_restart(const pn_loading *loading) {
    return !loading->resolver.solver;
}

void pn_loading_transfer(pn_loading *loading, pn_archive *archive);

/* About how much of the way is behind, from 0 to 1. */
double pn_loading_progress(const pn_loading *loading);

/* pn_simulation_observe, at the present factor. */
pn_status pn_loading_observe(pn_loading *loading, pn_frame *frame, pn_report *report,
                             pn_history *history);

#endif
