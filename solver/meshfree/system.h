/* The meshfree scheme's linear system. */
#ifndef PN_MESHFREE_SYSTEM_H
#define PN_MESHFREE_SYSTEM_H

#include "solver/meshfree/mechanics/state.h"
#include "solver/meshfree/mechanics/truss.h"
#include "solver/scheme.h"

typedef struct pn_meshfree_system {
    pn_system base;
    pn_model model;
    pn_operator op;
    pn_state state;
    pn_truss truss;
} pn_meshfree_system;

/* Members of pn_meshfree_scheme. */
pn_status pn_meshfree_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                               pn_error *error);
pn_status pn_meshfree_build(const pn_level *level, pn_context *context, pn_system **system);
pn_status pn_meshfree_load(pn_system *base, double *b);
pn_status pn_meshfree_finish(pn_system *system, double *x, pn_frame *frame, pn_report *report);

/* Evaluates the state at the solution u for this factor on the loads. It first makes the pins in u
 * exact, and takes the free rigid motions out. */
pn_status pn_meshfree_adopt(pn_meshfree_system *system, double *u, double factor);

/* All of pn_meshfree_finish that holds at any evaluated state: everything but K. */
pn_status pn_meshfree_observe(pn_meshfree_system *system, pn_frame *frame, pn_report *report);

#endif
