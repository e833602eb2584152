/* Strain near a surface or an interface. The nodal strain is an average over the horizon, and reads
 * low where the stress peaks. There it is replaced by that of a polynomial which satisfies the
 * Navier equation, fitted by least squares to the nodes in sight and to the surface's conditions.
 */
#ifndef PN_MESHFREE_FIT_H
#define PN_MESHFREE_FIT_H

#include "solver/meshfree/recovery/rows.h"

/* One worker's scratch space. It keeps its last factorization, for rows that come again. */
typedef struct pn_fitter pn_fitter;

typedef struct pn_fit {
    const pn_rows *rows;
    double field[PN_COEFFICIENTS];
    double strain[PN_CUBICS][6]; /* by monomial, in the family's order */
} pn_fit;

/* For free(). nullptr if memory ran out. */
pn_fitter *pn_fitter_create(const pn_fit_data *data);

/* Gathers the rows about `centre`, in cells from an active node. They last until the next call. */
const pn_rows *pn_fitter_gather(pn_fitter *fitter, pn_node anchor, const double centre[3]);

/* Fits the rows that were gathered. False if they have a flaw, or do not fix even a uniform strain.
 */
bool pn_fitter_solve(pn_fitter *fitter, pn_fit *fit);

/* Both at an offset in cells from the anchor. The displacement at the anchor is the node's own. */
void pn_fit_strain(const pn_fit *fit, const double offset[3], double strain[6]);
void pn_fit_displacement(const pn_fit *fit, const double offset[3], double displacement[3]);

#endif
