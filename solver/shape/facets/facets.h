/* A solid from a file, as a closed surface of facets: triangles, or segments in 2D. It never
 * changes once built, so any number of threads may ask it. Points have three coordinates; in 2D the
 * last is ignored. docs/files.md says how a file's faults are mended, and how its bodies combine.
 */
#ifndef PN_SHAPE_FACETS_FACETS_H
#define PN_SHAPE_FACETS_FACETS_H

#include "solver/input/input.h"

typedef struct pn_facets pn_facets;

/* A point x of the file lies at scale * x + shift. */
typedef struct pn_facets_options {
    double scale[3];
    double shift[3];
    const char *set; /* only these elements, blocks or shells; nullptr for all */
} pn_facets_options;

/* The input must outlive the facets. Null options take all of it as it stands. Failures and
 * warnings name neither the file nor a setting. */
pn_status pn_facets_build(const pn_input *input, const pn_facets_options *options,
                          pn_notes *warnings, pn_facets **facets, pn_error *error);
void pn_facets_free(pn_facets *facets);

int32_t pn_facets_count(const pn_facets *facets);
double pn_facets_volume(const pn_facets *facets); /* an area in 2D */
void pn_facets_bounds(const pn_facets *facets, double low[3], double high[3]);

/* How far the coordinates would have moved, had the file kept them in single precision. */
double pn_facets_noise(const pn_facets *facets);

/* The memory that they hold. */
double pn_facets_bytes(const pn_facets *facets);

/* A point within rounding of the surface may go either way. Where bodies touch is solid. */
bool pn_facets_holds(const pn_facets *facets, const double point[3]);

typedef struct pn_facets_hit {
    double point[3];
    int32_t facet;
} pn_facets_hit;

/* Where the segment from a point of the solid first leaves it. False if it stays inside, which is
 * never so if the solid does not hold `to`. */
bool pn_facets_exit(const pn_facets *facets, const double from[3], const double to[3],
                    pn_facets_hit *hit);

/* The point of the surface that is nearest to any finite point. */
pn_facets_hit pn_facets_nearest(const pn_facets *facets, const double point[3]);

/* Both set flags in `chosen`, which has one for each facet, and clear none. The first fails if the
 * name is unknown, or if the set covers none of the surface. The second takes the smooth patch that
 * is nearest to the point. */
pn_status pn_facets_select_set(const pn_facets *facets, const char *name, bool *chosen,
                               pn_error *error);
void pn_facets_select_patch(const pn_facets *facets, const double point[3], bool *chosen);

/* Marks are a choice of facets in a form that can be asked at points. They take this many bytes. */
int64_t pn_facets_mark_count(const pn_facets *facets);
void pn_facets_mark(const pn_facets *facets, const bool *chosen, uint8_t *marks);

/* Whether the nearest facet is chosen, for a point within `reach` of the surface. */
bool pn_facets_is_marked(const pn_facets *facets, const uint8_t *marks, const double point[3],
                         double reach);

#endif
