/* The geometry of one facet. A segment from a to b is the triangle (a, b, b). */
#ifndef PN_SHAPE_FACETS_TRIANGLE_H
#define PN_SHAPE_FACETS_TRIANGLE_H

#include "solver/input/vec.h"

/* Seen from outside, corners run anticlockwise; a segment has the solid on its left. */
typedef struct pn_triangle {
    pn_vec corners[3];
    int dimension; /* which is also the number of its corners and of its sides */
} pn_triangle;

/* The outward normal times the area, or the length. */
static inline pn_vec pn_triangle_area(const pn_triangle *triangle) {
    pn_vec first = pn_vec_sub(triangle->corners[1], triangle->corners[0]);
    if (triangle->dimension == 2) {
        return (pn_vec){{first.at[1], -first.at[0], 0}};
    }
    pn_vec second = pn_vec_sub(triangle->corners[2], triangle->corners[0]);
    return pn_vec_scale(0.5, pn_vec_cross(first, second));
}

/* Zero if it has no area. */
static inline pn_vec pn_triangle_normal(const pn_triangle *triangle) {
    return pn_vec_unit(pn_triangle_area(triangle));
}

/* The signed volume of the cone from the apex to the facet. */
static inline double pn_triangle_cone(const pn_triangle *triangle, pn_vec apex) {
    return pn_vec_dot(pn_triangle_area(triangle), pn_vec_sub(triangle->corners[0], apex)) /
           triangle->dimension;
}

/* The way out of the facet across a side, within its plane. Corner `side` lies on that side. */
static inline pn_vec pn_triangle_outward(const pn_triangle *triangle, pn_vec normal, int side) {
    const pn_vec *corners = triangle->corners;
    if (triangle->dimension == 2) {
        return pn_vec_sub(corners[side], corners[1 - side]);
    }
    return pn_vec_cross(pn_vec_sub(corners[(side + 1) % 3], corners[side]), normal);
}

pn_vec pn_triangle_centre(const pn_triangle *triangle);

/* The side that leaves this corner is the longest. */
int pn_triangle_longest_side(const pn_triangle *triangle, double *length);

pn_vec pn_triangle_nearest(const pn_triangle *triangle, pn_vec point);

/* Whether the line through the point along an axis passes through the facet. If so, returns the
 * sign of the normal's component on that axis, and how far along it the facet is; otherwise 0. A
 * line through an edge or a vertex is taken to pass just beside it, on the same side for every
 * facet. */
int pn_triangle_pierce(const pn_triangle *triangle, pn_vec point, int axis, double *distance);

typedef enum pn_meeting {
    PN_MEETING_NONE,
    PN_MEETING_TOUCH, /* at a point, or lying flat */
    PN_MEETING_CUT,   /* along `cut`, which is a point in 2D */
} pn_meeting;

/* How `other` meets the facet, to within the tolerance. */
pn_meeting pn_triangle_meet(const pn_triangle *triangle, const pn_triangle *other, double tolerance,
                            pn_vec cut[2]);

#endif
