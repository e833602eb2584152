/* The preconditioner, A⁻¹ ≈ K⁻¹ + ω D⁻¹.
 *
 * K is a truss of near bonds with the supports' springs, inverted by a multigrid cycle. It matches
 * A on waves longer than the horizon. On shorter ones a nonlocal operator levels off at its
 * diagonal D, while K goes on stiffening; the second term covers those, whatever the horizon. */
#ifndef PN_MESHFREE_TRUSS_H
#define PN_MESHFREE_TRUSS_H

#include "solver/linear/multigrid/multigrid.h"
#include "solver/meshfree/mechanics/damage.h"

enum {
    PN_TRUSS_CONTRAST = 12 /* of μ, beyond which multigrid keeps two materials apart */
};

typedef struct pn_truss {
    pn_multigrid *multigrid;
    double *compliance; /* ω D⁻¹, by unknown */
    int64_t size;
} pn_truss;

/* `damage` may be nullptr. */
pn_status pn_truss_build(pn_truss *truss, const pn_model *model, const pn_damage *damage,
                         pn_context *context);
void pn_truss_clear(pn_truss *truss);
void pn_truss_solve(pn_truss *truss, const double *r, double *z, pn_team *team);

#endif
