/* What a discretisation provides. It turns a level into a linear system, and the system's solution
 * into fields; analysis/ does the rest in the same way for all of them. */
#ifndef PN_SCHEME_H
#define PN_SCHEME_H

#include "solver/linear/system.h"
#include "solver/result/frame.h"
#include "solver/result/report.h"

typedef struct pn_cost {
    double bytes; /* at the peak, the solution included; never too low */
    double seconds;
} pn_cost;

typedef struct pn_level_estimate {
    double unknowns;
    double matrix_entries;            /* of A, in both triangles */
    double steps;                     /* of dynamics, or the solves of growth; else 0 */
    double solution_bytes;            /* what stays when the solve is over */
    pn_cost methods[PN_METHOD_COUNT]; /* PN_METHOD_AUTO is left alone */
} pn_level_estimate;

typedef struct pn_scheme {
    /* Adds the faults that only this scheme knows, in well under a second. Runs on each level of a
     * problem that has passed every other check. */
    void (*check)(const pn_level *level, pn_notes *faults);
    pn_status (*estimate)(const pn_level *level, int threads, pn_level_estimate *estimate,
                          pn_error *error);
    /* The level and the context outlive the system. */
    pn_status (*build)(const pn_level *level, pn_context *context, pn_system **system);
    /* Writes the right-hand side over the zeros in b. */
    pn_status (*load)(pn_system *system, double *b);
    /* Replaces the zeros in x with a better start for the iterative method. May be nullptr. */
    pn_status (*start)(pn_system *system, double *x);
    /* Fills in the frame's basis, arrays and volumes, and the report's probes, energy, peak and
     * whatever else only the scheme knows. May change x. Only `free` is called after it. */
    pn_status (*finish)(pn_system *system, double *x, pn_frame *frame, pn_report *report);
} pn_scheme;

extern const pn_scheme pn_collocation_scheme; /* serves the quasi-discrete scheme too */
extern const pn_scheme pn_meshfree_scheme;

const pn_scheme *pn_scheme_of(const pn_problem *problem);

#endif
