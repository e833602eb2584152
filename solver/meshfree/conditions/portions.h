/* A face that the edge of a load crosses is loaded in equal portions, each by what acts at its own
 * point. The total of a narrow strip then does not depend on where the voxels lie. */
#ifndef PN_MESHFREE_PORTIONS_H
#define PN_MESHFREE_PORTIONS_H

#include "solver/meshfree/body/cells.h"
#include "solver/meshfree/conditions/rules.h"

constexpr int PN_PORTIONS = 64; /* a bit of a word for each */

/* Turns the geometry of a face into that of a portion. The portions' integrals sum to the face's.
 */
void pn_take_portion(const pn_lattice *lattice, const pn_face *face, int portion,
                     pn_face_geometry *geometry);

/* Whether a load's `where` ends within the face, or its steady value jumps there. */
bool pn_load_edge_crosses(const pn_rules *rules, const pn_body *body, const pn_cell *cell,
                          const pn_face *face);

#endif
