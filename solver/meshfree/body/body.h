/* The body as nodes and bonds.
 *
 * A node in the solid is active, and carries unknowns, if a voxel beside it is its own and its near
 * bonds span the space. The others, at the very tip of a wedge, follow the nearest active node.
 *
 * No bond enters another material: two materials meet through their cells' faces. Only a node whose
 * bonds in its own material do not span the space keeps its near bonds into the others. */
#ifndef PN_MESHFREE_BODY_H
#define PN_MESHFREE_BODY_H

#include "solver/meshfree/body/cracks.h"
#include "solver/meshfree/body/family.h"

enum {
    PN_ACTIVE = 1,
    PN_ROUGH = 2,   /* on the box, or a corner of a cell that a surface or an interface may cross */
    PN_MASKED = 4,  /* within a bond of such a node, and so with a mask of its own */
    PN_CUT = 8,     /* its cell is not the plain one: see cells.h */
    PN_SKIN = 16,   /* its strain is not the bulk's */
    PN_FRINGE = 32, /* the skin needs its gradient */
    PN_SPANNING = 64,    /* masked, and its bonds within its own material span the space */
    PN_OBSTRUCTED = 128, /* masked for more than the box: its bonds must be followed */
};

enum {
    PN_SEARCH_CELLS = 6, /* how far a voxel or a point may lie from its node, along each axis */
    PN_MAX_NEAR = 26
};

typedef struct pn_body {
    const pn_level *level;
    pn_lattice lattice;
    pn_family family;
    pn_solid solid;
    pn_cracks cracks;
    pn_materials materials;
    pn_node count; /* of the active nodes */
    int32_t piece_count;
    /* The rest are by node. */
    uint8_t *flags;
    pn_node *numbers; /* among the active nodes, or PN_NO_NODE */
    pn_lame *moduli;  /* nullptr unless a material is graded */
    int32_t *pieces;  /* joined by near bonds; no bond leaves its piece */

    int32_t *mask_of;      /* mask 0 has every bond */
    uint64_t *masks;       /* family.words for the bonds +ξ, and as many for -ξ */
    uint16_t (*joints)[2]; /* by mask: its near bonds, including those that cross an interface */
} pn_body;

/* The body must not move afterwards. pn_cells_build adds the last of its flags, and from then on
 * nothing changes it. */
pn_status pn_body_build(pn_body *body, const pn_level *level, pn_context *context);
void pn_body_clear(pn_body *body);

/* Neither a crack nor a void lies between the two places. */
bool pn_body_sees(const pn_body *body, const double from[3], const double to[3]);

typedef struct pn_neighbour {
    const pn_bond *bond;
    pn_node node;
    int sign; /* the neighbour lies at sign · ξ */
} pn_neighbour;

/* The active nodes at the ends of the node's near bonds, or of its joints. Returns how many. */
int pn_body_neighbours(const pn_body *body, pn_node node, bool by_joints,
                       pn_neighbour found[PN_MAX_NEAR]);

static inline bool pn_body_has(const pn_body *body, pn_node node, uint8_t flag) {
    return (body->flags[node] & flag) != 0;
}

/* `side` is 0 for the bonds +ξ and 1 for -ξ. */
static inline uint64_t *pn_body_mask(const pn_body *body, pn_node node, int side) {
    return body->masks + (2 * (int64_t)body->mask_of[node] + side) * body->family.words;
}

static inline bool pn_body_bonded(const pn_body *body, pn_node node, int side, int bond) {
    return pn_body_mask(body, node, side)[bond / 64] >> bond % 64 & 1;
}

/* A bit for each of the node's near bonds. */
static inline unsigned pn_body_near_bonds(const pn_body *body, pn_node node, int side) {
    return (unsigned)pn_body_mask(body, node, side)[0] & ((1U << body->family.near_count) - 1);
}

static inline bool pn_body_joined(const pn_body *body, pn_node node, int side, int near_bond) {
    return body->joints[body->mask_of[node]][side] >> near_bond & 1;
}

static inline pn_lame pn_body_lame(const pn_body *body, pn_node node) {
    return body->moduli ? body->moduli[node] : body->materials.lame[body->materials.of[node]];
}

static inline bool pn_body_alike(const pn_body *body, pn_node a, pn_node b) {
    return body->materials.of[a] == body->materials.of[b];
}

#endif
