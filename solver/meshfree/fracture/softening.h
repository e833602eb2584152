/* Finding the bonds that a state overloads, and softening them. */
#ifndef PN_MESHFREE_SOFTENING_H
#define PN_MESHFREE_SOFTENING_H

#include "solver/meshfree/fracture/law.h"

typedef struct pn_fracture {
    pn_damage damage;
    pn_law law;
    pn_node origin; /* where softening began, or PN_NO_NODE */
    /* Areas of new crack: as far as the bonds' energy is spent; with all of each bond that has
     * begun to soften; and with only the broken ones. */
    double area;
    double reached;
    double cut;
    double due;     /* the energy that the law asks for `area`; INFINITY once a bond has snapped */
    int64_t broken; /* bonds with no stiffness left */
    int64_t piece_count; /* of a scan's loop */
    pn_list *found;      /* by such piece: the bonds that are to soften */
    double *overloads;   /* and the largest overload */
} pn_fracture;

/* Is cleared even if this fails. */
pn_status pn_fracture_init(pn_fracture *fracture, const pn_operator *op, pn_context *context);
void pn_fracture_clear(pn_fracture *fracture);
void pn_fracture_transfer(pn_fracture *fracture, pn_archive *archive);

/* How far the cracks have formed: 0 while a few bonds are broken, and about 1 once they are long.
 */
double pn_fracture_maturity(const pn_fracture *fracture);

/* Both need the strains of a state that has this damage. */

/* The largest pn_law_overload of any bond that is free to soften. */
double pn_fracture_overload(pn_fracture *fracture, const pn_state *state, pn_team *team);

/* Softens the bonds as `scale` times the state would, and says whether any did. */
pn_status pn_fracture_soften(pn_fracture *fracture, const pn_state *state, double scale,
                             bool *softened, pn_context *context);

#endif
