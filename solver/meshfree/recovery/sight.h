/* The nodes that are in sight of a place: those of its own material that a nearly straight chain of
 * near bonds reaches.
 *
 * Distances are in the longest spacing, as the horizon is. Only where the cells are so unequal that
 * a ball would hold too many nodes is it flattened along their short sides. */
#ifndef PN_MESHFREE_SIGHT_H
#define PN_MESHFREE_SIGHT_H

#include "solver/meshfree/body/body.h"

enum {
    PN_SIGHT_REACH = 36, /* cells along any axis */
    PN_MAX_IN_SIGHT = 6144,
};

/* An offset. The node there is in sight if it is bonded to the node at one of two nearer offsets,
 * and that one is in sight. */
typedef struct pn_ray {
    int8_t offset[3];
    uint8_t bond[2]; /* twice the index of the bond from there, plus its side */
    int16_t before[2];
    pn_node step;
} pn_ray;

typedef struct pn_sight {
    uint32_t *links;  /* by node: bit 2b + side for each near bond that stays in its material */
    double metric[3]; /* the length of a cell along each axis */
    int reach[3];
    int count;
    pn_ray rays[PN_MAX_IN_SIGHT];     /* the shortest first */
    int16_t ordered[PN_MAX_IN_SIGHT]; /* the rays in the lattice's order */
} pn_sight;

typedef struct pn_seen {
    pn_node node;
    int8_t offset[3]; /* from the anchor */
    double square;    /* of its distance from the centre */
} pn_seen;

typedef struct pn_view {
    pn_node anchor;   /* an active node */
    double centre[3]; /* in cells from the anchor */
    int count;
    pn_seen nodes[PN_MAX_IN_SIGHT]; /* in the lattice's order */
} pn_view;

/* Prepares for views up to this radius. False if memory ran out. */
bool pn_sight_init(pn_sight *sight, const pn_body *body, double radius);
void pn_sight_clear(pn_sight *sight);

/* The square of the length of an offset in cells. */
static inline double pn_sight_square(const pn_sight *sight, const double offset[3]) {
    const double *metric = sight->metric;
    double away[3] = {offset[0] * metric[0], offset[1] * metric[1], offset[2] * metric[2]};
    return pn_dot(away, away);
}

/* The anchor is always among the nodes. */
void pn_sight_look(const pn_sight *sight, pn_node anchor, const double centre[3], double radius,
                   pn_view *view);

#endif
