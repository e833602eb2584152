/* A face of a voxel whose vertices have moved: a bilinear patch, and its integrals.
 *
 * In 2D it is a segment, drawn out along z to the depth of one cell. */
#ifndef PN_MESHFREE_QUAD_H
#define PN_MESHFREE_QUAD_H

#include "solver/meshfree/body/crossings.h"

/* In ticks from a node, and anticlockwise as seen from outside. A triangle repeats its last. */
typedef struct pn_quad {
    int16_t corners[4][3];
} pn_quad;

/* The integrals are in cells, and multiplied by this. They are then exact in double precision, and
 * so are their sums: what should cancel leaves zero. */
constexpr double PN_INTEGRAL_SCALE = 3.0;

typedef struct pn_integrals {
    double area[3];      /* ∫ n dA */
    double moment[3][3]; /* ∫ n ⊗ p dA */
} pn_integrals;

/* Adds the quad's integrals. */
void pn_quad_integrate(const pn_quad *quad, pn_integrals *sums);

/* A quad that is bent over an edge, or folded, becomes two triangles. `on_edges` has a bit for each
 * corner that lies on an edge of the body. Parts with no area are dropped. Returns how many are
 * left. */
int pn_quad_flatten(const pn_quad *quad, unsigned on_edges, pn_quad parts[2]);

#endif
