/* Finds the facets that meet others, and the slits between bodies that are meant to touch. A slit
 * comes from rounded coordinates, or from two meshes that draw one curved face with different
 * chords: it is then no wider than the curve stands above the convex side's facet. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/shape/facets/surface.h"

/* Comparing a shell with itself costs more than all else, and seldom finds anything in a surface.
 */
enum {
    LARGEST_SELF_CHECKED_MESH = 100000,
    LARGEST_SELF_CHECKED_SURFACE = 4000,
};

constexpr double RISE_MARGIN = 1.5; /* a triangle's middle rises up to 4/3 as far as its sides */

typedef struct contact {
    pn_facets_work *work;
    int32_t facet;
    pn_triangle triangle;
    pn_vec normal;
    double rise;
    bool has_any;
} contact;

static pn_vec corner_normal(const contact *search, int corner) {
    const pn_facets *facets = search->work->facets;
    return pn_vec_add(search->normal, pn_vec_of_floats(facets->bends[3 * search->facet + corner]));
}

/* An arc rises (n1 - n0) . (x1 - x0) / 8 above its chord. */
static double rise_of(const contact *search) {
    const pn_facets *facets = search->work->facets;
    double most = 0;
    for (int i = 0; i < facets->dimension; i++) {
        int j = (i + 1) % facets->dimension;
        pn_vec turn = pn_vec_sub(corner_normal(search, j), corner_normal(search, i));
        pn_vec chord = pn_vec_sub(search->triangle.corners[j], search->triangle.corners[i]);
        most = pn_greater(most, pn_vec_dot(turn, chord) / 8);
    }
    return RISE_MARGIN * most;
}

static bool share_vertex(const pn_facets *facets, int32_t f, int32_t g) {
    const int32_t *a = pn_facets_entry(facets, f)->vertices;
    const int32_t *b = pn_facets_entry(facets, g)->vertices;
    for (int i = 0; i < 3; i++) {
        if (a[i] == b[0] || a[i] == b[1] || a[i] == b[2]) {
            return true;
        }
    }
    return false;
}

static void compare(void *data, int32_t other) {
    contact *search = data;
    pn_facets_work *work = search->work;
    pn_facets *facets = work->facets;
    int32_t own = search->facet;
    bool is_same_shell = work->shells[other] == work->shells[own];
    if (other == own || (is_same_shell && !work->checks_itself)) {
        return;
    }
    pn_triangle triangle = pn_facets_triangle(facets, other);
    double cosine = pn_vec_dot(search->normal, pn_triangle_normal(&triangle));
    bool opposes = cosine <= -PN_SMOOTH_COSINE;
    if (is_same_shell && !opposes && share_vertex(facets, own, other)) {
        return;
    }
    double reach = facets->tolerance + (opposes && !is_same_shell ? search->rise : 0);
    pn_vec cut[2];
    if (pn_triangle_meet(&search->triangle, &triangle, reach, cut) == PN_MEETING_NONE) {
        return;
    }
    search->has_any = work->touched[own] = work->touched[other] = true;
    if (opposes) {
        facets->gaps[own] = fmaxf(facets->gaps[own], (float)(reach + facets->tolerance));
        facets->widest_gap = fmax(facets->widest_gap, facets->gaps[own]);
    } else if (cosine >= PN_SMOOTH_COSINE && !is_same_shell) {
        pn_sets_join(facets->patches, own, other);
    }
}

static pn_status compare_all(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    work->touched = pn_allocate(facets->entries.count, sizeof *work->touched);
    facets->gaps = pn_allocate(facets->entries.count, sizeof *facets->gaps);
    if (!work->touched || !facets->gaps) {
        return PN_NO_MEMORY;
    }
    contact search = {work};
    for (; search.facet < facets->entries.count; search.facet++) {
        search.triangle = pn_facets_triangle(facets, search.facet);
        search.normal = pn_triangle_normal(&search.triangle);
        search.rise = work->shell_count > 1 ? rise_of(&search) : 0;
        pn_tree_near_triangle(&facets->tree, &search.triangle, facets->tolerance + search.rise,
                              work->checks_itself ? PN_NO_SHELL : work->shells[search.facet],
                              compare, &search);
    }
    if (!search.has_any && work->shell_count == 1) {
        free(work->touched);
        work->touched = nullptr;
    }
    return PN_OK;
}

pn_status pn_facets_find_contacts(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    pn_input_kind kind = facets->input->kind;
    work->checks_itself =
        facets->entries.count <=
        (kind == PN_INPUT_MESH ? LARGEST_SELF_CHECKED_MESH : LARGEST_SELF_CHECKED_SURFACE);
    bool may_meet = kind != PN_INPUT_POINTS && (work->shell_count > 1 || work->checks_itself);
    pn_status status = may_meet ? compare_all(work) : PN_OK;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        facets->patches[f] = facets->patches[facets->patches[f]];
    }
    return status;
}
