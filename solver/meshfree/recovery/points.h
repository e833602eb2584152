/* Points of the true surface and of the interfaces, about one to each cut cell, with what the
 * conditions prescribe there. They give the fit its rows, and the peak its places. */
#ifndef PN_MESHFREE_POINTS_H
#define PN_MESHFREE_POINTS_H

#include "solver/meshfree/model.h"
#include "solver/meshfree/recovery/locate.h"

typedef enum pn_point_kind {
    PN_POINT_SURFACE,
    PN_POINT_INTERFACE,
    PN_POINT_CONDITION, /* the node of a condition at a point */
} pn_point_kind;

typedef enum pn_singularity {
    PN_REGULAR,
    PN_JUMP,   /* the stress is bounded, but no polynomial follows it */
    PN_WEAK,   /* it fades within a few cells, as at the edge of a clamp */
    PN_STRONG, /* it rules its surroundings, as at a tip */
} pn_singularity;

typedef struct pn_point {
    pn_node node;
    pn_point_kind kind;
    pn_singularity singularity;
    bool has_values;   /* an interface has them only once its softer side is fitted */
    pn_node across;    /* an interface, or PN_NO_NODE */
    int32_t facet;     /* of a crack, or PN_NO_FACET */
    unsigned surfaces; /* a bit for each pn_surface */
    unsigned held;     /* a bit for each component whose displacement is prescribed */
    int conditions[3]; /* by component, or PN_NO_CONDITION */
    double offset[3];  /* in cells from the node */
    double normal[3];
    double area;       /* in faces of a cell */
    double values[3];  /* the displacement of a held component, and the traction of another */
    double spreads[3]; /* how much each of those varies over the cell */
    bool is_fitted;
    double stress[6]; /* by the fit, in the fields' order */
} pn_point;

typedef struct pn_points {
    pn_point *at; /* in the order of their nodes */
    int32_t count;
    int32_t *first; /* by node, and one more */
} pn_points;

/* With the conditions at the time of the model's rules, times `factor`. The points are cleared even
 * if this fails. */
pn_status pn_points_init(pn_points *points, const pn_model *model, double factor,
                         pn_context *context);
void pn_points_clear(pn_points *points);

static inline pn_point *pn_points_begin(const pn_points *points, pn_node node) {
    return points->at + points->first[node];
}

static inline pn_point *pn_points_end(const pn_points *points, pn_node node) {
    return points->at + points->first[node + 1];
}

/* At the node itself, with no condition. */
pn_point pn_point_of(pn_node node, pn_point_kind kind);

void pn_point_place(const pn_lattice *lattice, const pn_point *point, double place[3]);
pn_tangent pn_point_tangent(const pn_lattice *lattice, const pn_point *point);

/* Rounds away the last bits, so that equal surroundings give equal numbers anywhere on the grid. */
static inline double pn_snap(double value) {
    return rint(value * 0x1p38) * 0x1p-38 + 0.0; /* the sum turns -0 into 0 */
}

#endif
