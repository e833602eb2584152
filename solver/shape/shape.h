/* A part of space: a job's domain, or one of its regions. Nothing else evaluates those.
 *
 * A shape never changes, so any number of threads may ask it at once. Asking allocates nothing.
 * Points are in the job's units. */
#ifndef PN_SHAPE_SHAPE_H
#define PN_SHAPE_SHAPE_H

#include "solver/problem/level.h"

typedef struct pn_shape pn_shape;

typedef enum pn_side {
    PN_OUTSIDE,
    PN_INSIDE,
    PN_UNDEFINED, /* its formula is not finite there */
} pn_side;

/* Both leave nullptr on failure. Without a `domain`, the shape holds everywhere. */
pn_status pn_shape_open_domain(const pn_level *level, pn_shape **shape, pn_error *error);
pn_status pn_shape_open_region(const pn_level *level, size_t region, pn_shape **shape,
                               pn_error *error);
void pn_shape_free(pn_shape *shape);

/* True only for a domain that the job leaves out. */
bool pn_shape_is_everywhere(const pn_shape *shape);

/* True for one that comes from a file. Its surface may lie in a face of the box. */
bool pn_shape_is_part(const pn_shape *shape);

/* The time to ask at one of many points, relative to the shortest formula. */
double pn_shape_cost(const pn_shape *shape);

/* Whether the point is PN_INSIDE. */
bool pn_shape_holds(const pn_shape *shape, const double point[3]);

/* The pn_side of `count` points, several times as fast as one by one. */
void pn_shape_classify(const pn_shape *shape, int64_t count, double (*points)[3], uint8_t *sides);

/* Fails with PN_INVALID, naming the setting and the point, where the shape is PN_UNDEFINED. */
pn_status pn_shape_require_defined(const pn_shape *shape, const double point[3], pn_error *error);

/* Whether a condition's `set` or `near` picks this point of the level's discrete surface. */
bool pn_shape_picks(const pn_level *level, size_t condition, const double point[3]);

/* A segment that starts inside a shape, and ends outside it. */
typedef struct pn_segment {
    double from[3];
    double to[3];
} pn_segment;

/* Where each segment leaves the shape, as a fraction of its length, to within `tolerance`. Of
 * several such places, any may be found. One that lies wholly outside gives 0, and inside 1. */
void pn_shape_find_exits(const pn_shape *shape, int64_t count, const pn_segment *segments,
                         double tolerance, double *fractions);

#endif
