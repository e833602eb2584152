/* The smooth patches of a surface, and the normals of the true surface at the facets' corners.
 *
 * Facets in one plane form a panel. A curved face is drawn as many panels of like size, so a panel
 * is a flat face if it has a vertex or a hole inside it, or if it does not stand in a row of its
 * like. A flat face keeps its own normal, and lends it to a fillet that runs into it. Elsewhere a
 * vertex takes the mean of its facets' normals, with weights that are exact on circles, cylinders
 * and spheres (N. Max, 1999). */
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/shape/facets/surface.h"

constexpr double COPLANAR = 1e-3;  /* radians */
constexpr double LIKE_AREAS = 3.5; /* the greatest ratio */
/* Where a long facet meets one this many times shorter, the long one alone gives the normal. */
constexpr double LIKE_LENGTHS = 4;
constexpr double THINNEST = 1e-5; /* of the part's size: a wider facet has a normal to trust */

enum {
    NONE = -1,
    SEVERAL = -2,
    ADOPTION_PASSES = 4,
};

typedef struct panel {
    float area;   /* in squares of the part's size */
    int32_t like; /* the panel beside it that is not much smaller; or NONE or SEVERAL */
    bool is_flat, has_neighbour, is_compound;
} panel;

typedef struct smoother {
    pn_facets *facets;
    const int32_t *twins;
    float (*normals)[3]; /* by facet */
    bool *is_thin;       /* by facet */
    int32_t *roots;      /* by facet: its panel, as disjoint sets */
    panel *panels;       /* by root */
    uint8_t *done;       /* by facet: a bit for each corner */
    pn_list fan;         /* int32_t corners */
} smoother;

static pn_vec normal_of(const smoother *work, int32_t facet) {
    return pn_vec_of_floats(work->normals[facet]);
}

static bool is_smooth(const smoother *work, int32_t half) {
    return pn_vec_dot(normal_of(work, half / 3), normal_of(work, work->twins[half] / 3)) >=
           PN_SMOOTH_COSINE;
}

/* A needle's own normal is rounding noise, so it takes that of the facet along its longest side. */
static void find_normals(smoother *work) {
    const pn_facets *facets = work->facets;
    double thin = fmin(4 * facets->noise, THINNEST * facets->size) + facets->rounding;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        pn_triangle triangle = pn_facets_triangle(facets, f);
        pn_vec area = pn_triangle_area(&triangle);
        pn_vec normal = pn_vec_unit(area);
        double length = 0;
        pn_triangle_longest_side(&triangle, &length);
        work->is_thin[f] = facets->dimension == 3 && 2 * pn_vec_length(area) <= thin * length;
        work->panels[f] =
            (panel){(float)(pn_vec_length(area) / (facets->size * facets->size)), NONE};
        for (int k = 0; k < 3; k++) {
            work->normals[f][k] = (float)normal.at[k];
        }
    }
    for (int pass = 0; pass < ADOPTION_PASSES; pass++) {
        for (int32_t f = 0; f < facets->entries.count; f++) {
            if (work->is_thin[f]) {
                pn_triangle triangle = pn_facets_triangle(facets, f);
                double length = 0;
                int32_t other =
                    work->twins[3 * f + pn_triangle_longest_side(&triangle, &length)] / 3;
                memmove(work->normals[f], work->normals[other], sizeof work->normals[f]);
            }
        }
    }
}

static void join_panels(smoother *work, int32_t f, int32_t g) {
    int32_t a = pn_sets_find(work->roots, f);
    int32_t b = pn_sets_find(work->roots, g);
    panel *root = &work->panels[a < b ? a : b];
    const panel *other = &work->panels[a < b ? b : a];
    /* A ring of facets goes round a vertex or a hole. */
    root->is_flat |= other->is_flat || a == b || work->facets->dimension == 2;
    root->is_compound = true;
    root->area += a == b ? 0 : other->area;
    pn_sets_join(work->roots, a, b);
}

static void find_panels(smoother *work) {
    pn_facets *facets = work->facets;
    int32_t count = pn_facets_count(facets);
    pn_sets_init(facets->patches, count);
    pn_sets_init(work->roots, count);
    for (int32_t f = 0; f < count; f++) {
        for (int32_t half = 3 * f; half < 3 * f + facets->dimension; half++) {
            int32_t g = work->twins[half] / 3;
            if (g > f && is_smooth(work, half)) {
                pn_sets_join(facets->patches, f, g);
                pn_vec bend = pn_vec_sub(normal_of(work, f), normal_of(work, g));
                if (pn_vec_dot(bend, bend) <= COPLANAR * COPLANAR) {
                    join_panels(work, f, g);
                }
            }
        }
    }
    for (int32_t f = 0; f < count; f++) {
        work->roots[f] = work->roots[work->roots[f]];
    }
}

static void find_flat_faces(smoother *work) {
    const pn_facets *facets = work->facets;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        panel *own = &work->panels[work->roots[f]];
        for (int32_t half = 3 * f; half < 3 * f + facets->dimension; half++) {
            int32_t other = work->roots[work->twins[half] / 3];
            if (other == work->roots[f] || !is_smooth(work, half)) {
                continue;
            }
            own->has_neighbour = true;
            if (LIKE_AREAS * work->panels[other].area >= own->area) {
                own->like = own->like == NONE || own->like == other ? other : SEVERAL;
            }
        }
    }
    for (int32_t f = 0; f < facets->entries.count; f++) {
        panel *own = &work->panels[f];
        bool stands_alone =
            own->like == NONE || (own->like >= 0 && work->panels[own->like].like == f);
        own->is_flat |=
            !own->has_neighbour || (stands_alone && (own->is_compound || facets->dimension == 2));
    }
}

static void add_to_fan(smoother *work, int32_t corner) {
    work->done[corner / 3] |= 1 << corner % 3;
    pn_list_push(&work->fan, corner);
}

static int32_t turned(int32_t corner, int by) {
    return corner - corner % 3 + (corner + by) % 3;
}

/* The corners at a vertex that no crease parts from this one. */
static void gather_fan(smoother *work, int32_t first) {
    work->fan.count = 0;
    add_to_fan(work, first);
    if (work->facets->dimension == 2) {
        if (is_smooth(work, first)) {
            add_to_fan(work, work->twins[first]);
        }
        return;
    }
    for (int32_t corner = first; is_smooth(work, corner); add_to_fan(work, corner)) {
        corner = turned(work->twins[corner], 1);
        if (corner == first) {
            return;
        }
    }
    for (int32_t corner = first; is_smooth(work, turned(corner, 2)); add_to_fan(work, corner)) {
        corner = work->twins[turned(corner, 2)];
    }
}

static bool is_flat(const smoother *work, int32_t facet) {
    return work->panels[work->roots[facet]].is_flat;
}

/* Max's weight, sin(angle) / (|a| |b|), or 1 / length in 2D; and the longer side squared. */
static double weigh(const smoother *work, int32_t corner, double *reach) {
    pn_triangle triangle = pn_facets_triangle(work->facets, corner / 3);
    pn_vec a = pn_vec_sub(triangle.corners[(corner + 1) % 3], triangle.corners[corner % 3]);
    pn_vec b = pn_vec_sub(triangle.corners[(corner + 2) % 3], triangle.corners[corner % 3]);
    *reach = pn_greater(pn_vec_dot(a, a), pn_vec_dot(b, b));
    if (work->is_thin[corner / 3] || *reach == 0) {
        *reach = 0;
        return 0;
    }
    return triangle.dimension == 2
               ? 1 / sqrt(*reach)
               : pn_vec_length(pn_vec_cross(a, b)) / (pn_vec_dot(a, a) * pn_vec_dot(b, b));
}

static pn_vec normal_of_fan(const smoother *work) {
    const int32_t *corners = work->fan.items;
    double longest = 0;
    double reach = 0;
    for (int64_t i = 0; i < work->fan.count; i++) {
        weigh(work, corners[i], &reach);
        longest = pn_greater(longest, reach);
    }
    pn_vec sums[2] = {{{0}}, {{0}}}; /* of curved faces, and of flat ones */
    for (int64_t i = 0; i < work->fan.count; i++) {
        double weight = weigh(work, corners[i], &reach);
        bool flat = is_flat(work, corners[i] / 3);
        if (LIKE_LENGTHS * LIKE_LENGTHS * reach >= longest) {
            sums[flat] = pn_vec_step(sums[flat], weight, normal_of(work, corners[i] / 3));
        }
    }
    return pn_vec_unit(sums[pn_vec_dot(sums[1], sums[1]) > 0]);
}

/* At the tip of a cone the mean is far from every facet's normal, and is not used. */
static void bend_fan(smoother *work) {
    pn_vec mean = normal_of_fan(work);
    for (int64_t i = 0; i < work->fan.count; i++) {
        int32_t corner = ((const int32_t *)work->fan.items)[i];
        int32_t facet = corner / 3;
        pn_vec own = normal_of(work, facet);
        bool bends = !is_flat(work, facet) && pn_vec_dot(mean, own) >= PN_SMOOTH_COSINE;
        pn_vec bend = pn_vec_sub(bends ? mean : own, own);
        if (work->is_thin[facet]) {
            pn_triangle triangle = pn_facets_triangle(work->facets, facet);
            bend = pn_vec_sub(pn_vec_add(own, bend), pn_triangle_normal(&triangle));
        }
        for (int k = 0; k < 3; k++) {
            work->facets->bends[corner][k] = (float)bend.at[k];
        }
    }
}

static void bend_corners(smoother *work) {
    for (int32_t f = 0; f < work->facets->entries.count; f++) {
        for (int i = 0; i < work->facets->dimension; i++) {
            if (!(work->done[f] & 1 << i)) {
                gather_fan(work, 3 * f + i);
                bend_fan(work);
            }
        }
    }
}

pn_status pn_facets_smooth(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    int64_t count = facets->entries.count;
    facets->patches = pn_allocate(count, sizeof *facets->patches);
    facets->bends = pn_allocate(3 * count, sizeof *facets->bends);
    smoother smoothing = {facets,
                          work->twins,
                          pn_allocate(count, sizeof(float[3])),
                          pn_allocate(count, sizeof(bool)),
                          pn_allocate(count, sizeof(int32_t)),
                          pn_allocate(count, sizeof(panel)),
                          pn_allocate(count, 1)};
    bool has_memory = facets->patches && facets->bends && smoothing.normals && smoothing.is_thin &&
                      smoothing.roots && smoothing.panels && smoothing.done;
    if (has_memory) {
        find_normals(&smoothing);
        find_panels(&smoothing);
        find_flat_faces(&smoothing);
        bend_corners(&smoothing);
        has_memory = !smoothing.fan.incomplete;
    }
    free(smoothing.normals);
    free(smoothing.is_thin);
    free(smoothing.roots);
    free(smoothing.panels);
    free(smoothing.done);
    pn_list_clear(&smoothing.fan);
    return has_memory ? PN_OK : PN_NO_MEMORY;
}
