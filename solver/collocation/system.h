/* The linear system of the two collocation schemes: the stencil of -L on the unknown nodes, with
 * the constraint moved to the right-hand side. */
#ifndef PN_COLLOCATION_SYSTEM_H
#define PN_COLLOCATION_SYSTEM_H

#include "solver/collocation/fourier/sine.h"
#include "solver/collocation/navier.h"
#include "solver/collocation/support.h"
#include "solver/scheme.h"

#define PN_EMPTY_DOMAIN "`domain` holds at no node inside the box, so there is nothing to solve"

typedef struct pn_collocation {
    pn_system system;
    const pn_level *level;
    pn_stencil stencil;
    pn_box box;           /* all that L reads from the interior of the grid */
    uint8_t *roles;       /* pn_node_role, over the box; the targets are the unknowns */
    double *coefficients; /* over the box: the constraint where it is read, else zero at first */
    pn_node_set unknowns; /* packed */
    pn_workspace workspace;
    pn_convolution *navier;
    pn_convolution *rough_navier; /* in single precision, over the norm */
    pn_sine *sine;                /* the inverse of the diagonal blocks, times the norm */
} pn_collocation;

/* The convolution that reads `box` and writes anywhere in the grid's interior. */
pn_convolution_shape pn_collocation_shape(const pn_level *level, pn_box *box);
const pn_expression *pn_collocation_constraint(const pn_problem *problem);

pn_status pn_collocation_build(const pn_level *level, pn_context *context, pn_system **system);
pn_status pn_collocation_load(pn_system *system, double *b);
pn_status pn_collocation_assemble(pn_system *system, pn_form form, pn_matrix *matrix);
pn_status pn_collocation_finish(pn_system *system, double *x, pn_frame *frame, pn_report *report);
pn_status pn_collocation_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                                  pn_error *error);

/* Writes a solution into the coefficients. */
void pn_collocation_insert(pn_collocation *collocation, const double *x);

/* The grid whose solution starts conjugate gradients on this one; false if it is too small to pay.
 */
bool pn_coarser_level(const pn_level *level, pn_level *coarse);

/* Sets x to the solution on that grid, or leaves it if there is none. Fails only if cancelled. */
pn_status pn_coarse_start(pn_system *system, double *x);

#endif
