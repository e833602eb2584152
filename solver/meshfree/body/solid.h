/* The closed solid that `domain` cuts out of the box, and its picture in voxels. */
#ifndef PN_MESHFREE_SOLID_H
#define PN_MESHFREE_SOLID_H

#include "solver/meshfree/body/voxels.h"

/* In nodes. Every voxel of such a grid is sampled. */
constexpr int PN_SMALL_GRID = 20000;

typedef struct pn_solid {
    const pn_lattice *lattice;
    const pn_materials *materials;
    pn_shape *domain;
    uint8_t *inside; /* by node */
    pn_voxels voxels;
} pn_solid;

/* Labels the nodes and the voxels, and so also fills in the nodes' materials. */
pn_status pn_solid_init(pn_solid *solid, pn_materials *materials, const pn_level *level,
                        pn_context *context);
void pn_solid_clear(pn_solid *solid);

/* Whether the job has neither a domain nor a region. */
static inline bool pn_solid_is_plain_box(const pn_solid *solid) {
    return pn_shape_is_everywhere(solid->domain) && solid->materials->region_count == 0;
}

static inline pn_label pn_solid_node_label(const pn_solid *solid, pn_node node) {
    return solid->inside[node] ? solid->materials->of[node] : PN_VOID;
}

/* The labels exactly at up to PN_POINTS_AT_ONCE points. */
void pn_solid_classify(const pn_solid *solid, int count, double (*points)[3], pn_label *labels);

/* Whether the solid comes within about `margin` cells of the place. */
bool pn_solid_is_within(const pn_solid *solid, const double place[3], double margin);

static inline bool pn_solid_holds(const pn_solid *solid, const double place[3]) {
    return pn_solid_is_within(solid, place, solid->lattice->rounding);
}

/* Whether the segment stays in the material, which may be PN_ANY_MATERIAL. It is judged once to
 * each voxel, and passes where either the voxel or the true shape has that material. Both ends are
 * in the box. */
bool pn_solid_stays_in(const pn_solid *solid, int material, const double from[3],
                       const double to[3]);

static inline bool pn_solid_joins(const pn_solid *solid, const double from[3], const double to[3]) {
    return pn_solid_stays_in(solid, PN_ANY_MATERIAL, from, to);
}

#endif
