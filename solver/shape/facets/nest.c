/* Decides which shells of a surface are bodies and which are cavities, and turns them to suit.
 *
 * A shell within the solid is a cavity, unless it is wound like the body around it and either has a
 * name of its own, as an inclusion does, or touches another shell, as overlapping bodies do. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/surface.h"

enum {
    SAMPLE_POINTS = 32, /* of a shell that touches another, which must all lie in that one */
    NO_NAME = -1,
};

constexpr double SAME_VOLUME = 1e-6; /* relative */

typedef struct shell {
    double volume; /* signed, as it is wound */
    pn_vec_box box;
    int32_t first, count; /* its facets, in `members` */
    int32_t name;         /* the first set that all its facets are in */
    int role;             /* 1 for a body, -1 for a cavity */
    int32_t toucher;      /* the shell being placed, if that touches this one */
    int winding;          /* of this shell alone, round the latest point */
    int64_t ray;          /* the number of that point */
} shell;

typedef struct nesting {
    pn_facets_work *work;
    shell *shells;
    int32_t *members;
    int32_t current;
    pn_triangle triangle;
    bool touches;
    pn_vec point;
    int64_t ray;
    pn_list crossed, around; /* int32_t shells */
} nesting;

static void gather(nesting *nest, const int32_t *names) {
    const pn_facets_work *work = nest->work;
    const pn_facets *facets = work->facets;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        shell *own = &nest->shells[work->shells[f]];
        int32_t name = names[pn_facets_entry(facets, f)->origin / PN_SIDE_CODES] - 1;
        if (own->count++ == 0) {
            *own = (shell){.box = pn_vec_box_empty(),
                           .count = 1,
                           .name = name,
                           .role = 1,
                           .toucher = PN_NO_SHELL};
        }
        pn_triangle triangle = pn_facets_triangle(facets, f);
        own->volume += pn_triangle_cone(&triangle, facets->tree.centre);
        own->name = own->name == name ? name : NO_NAME;
        for (int i = 0; i < 3; i++) {
            pn_vec_box_add(&own->box, triangle.corners[i]);
        }
    }
    for (int32_t s = 0, end = 0; s < work->shell_count; s++) {
        end += nest->shells[s].count;
        nest->shells[s].first = end;
    }
    for (int32_t f = pn_facets_count(facets) - 1; f >= 0; f--) {
        nest->members[--nest->shells[work->shells[f]].first] = f;
    }
}

/* By element: one more than the first set that has it. */
static int32_t *name_elements(const pn_mesh *mesh) {
    int32_t *names = pn_allocate(mesh->elements.count, sizeof *names);
    for (int32_t s = (int32_t)mesh->sets.count - 1; names && s >= 0; s--) {
        const pn_list *list =
            &((const pn_mesh_set *)mesh->sets.items)[s].members[PN_MEMBER_ELEMENT];
        for (int64_t i = 0; i < list->count; i++) {
            names[((const int32_t *)list->items)[i]] = s + 1;
        }
    }
    return names;
}

static void count_crossing(void *data, int32_t facet) {
    nesting *nest = data;
    int32_t index = nest->work->shells[facet];
    pn_triangle triangle = pn_facets_triangle(nest->work->facets, facet);
    double distance = 0;
    int sign = pn_triangle_pierce(&triangle, nest->point, 0, &distance);
    if (sign == 0 || distance <= 0) {
        return;
    }
    shell *other = &nest->shells[index];
    if (other->ray != nest->ray) {
        other->ray = nest->ray;
        other->winding = 0;
        pn_list_push(&nest->crossed, index);
    }
    other->winding += sign;
}

static bool encloses(const nesting *nest, const shell *outer, const shell *inner) {
    double tolerance = nest->work->facets->tolerance;
    for (int k = 0; k < 3; k++) {
        if (inner->box.low.at[k] < outer->box.low.at[k] - tolerance ||
            inner->box.high.at[k] > outer->box.high.at[k] + tolerance) {
            return false;
        }
    }
    return outer->ray == nest->ray && outer->winding != 0 &&
           fabs(outer->volume) > (1 + SAME_VOLUME) * fabs(inner->volume);
}

/* Keeps in `around` the shells that enclose a point just within a facet of the current one. */
static void sample(nesting *nest, int number) {
    const pn_facets *facets = nest->work->facets;
    const shell *own = &nest->shells[nest->current];
    int64_t member = own->first + (int64_t)own->count * number / SAMPLE_POINTS;
    pn_triangle triangle = pn_facets_triangle(facets, nest->members[member]);
    nest->point =
        pn_vec_step(pn_triangle_centre(&triangle), copysign(facets->tolerance, -own->volume),
                    pn_triangle_normal(&triangle));
    pn_vec end = nest->point;
    end.at[0] = facets->box.high.at[0] + facets->tolerance;
    nest->ray++;
    nest->crossed.count = 0;
    pn_tree_near_segment(&facets->tree, nest->point, end, facets->rounding, count_crossing, nest);
    if (number == 0) {
        nest->around.count = 0;
        pn_list_append(&nest->around, nest->crossed.items, nest->crossed.count, sizeof(int32_t));
    }
    int32_t *around = nest->around.items;
    int64_t kept = 0;
    for (int64_t i = 0; i < nest->around.count; i++) {
        if (encloses(nest, &nest->shells[around[i]], own)) {
            around[kept++] = around[i];
        }
    }
    nest->around.count = kept;
}

static void note_touch(void *data, int32_t facet) {
    nesting *nest = data;
    int32_t index = nest->work->shells[facet];
    if (index == nest->current || nest->shells[index].toucher == nest->current) {
        return;
    }
    const pn_facets *facets = nest->work->facets;
    pn_triangle other = pn_facets_triangle(facets, facet);
    pn_vec cut[2];
    if (pn_triangle_meet(&nest->triangle, &other, facets->tolerance, cut) != PN_MEETING_NONE) {
        nest->shells[index].toucher = nest->current;
        nest->touches = true;
    }
}

static void find_surroundings(nesting *nest) {
    const pn_facets *facets = nest->work->facets;
    const shell *own = &nest->shells[nest->current];
    nest->touches = false;
    sample(nest, 0);
    for (int32_t i = 0; i < own->count && nest->around.count > 0; i++) {
        nest->triangle = pn_facets_triangle(facets, nest->members[own->first + i]);
        pn_tree_near_triangle(&facets->tree, &nest->triangle, facets->tolerance, nest->current,
                              note_touch, nest);
    }
    for (int number = 1; number < SAMPLE_POINTS && nest->touches && nest->around.count > 0;
         number++) {
        sample(nest, number);
    }
}

/* The shells around it are larger, so they have their roles already. */
static void place(nesting *nest) {
    shell *own = &nest->shells[nest->current];
    const shell *outermost = nullptr;
    int depth = 0;
    find_surroundings(nest);
    for (int64_t i = 0; i < nest->around.count; i++) {
        const shell *other = &nest->shells[((const int32_t *)nest->around.items)[i]];
        depth += other->role;
        outermost = !outermost || fabs(other->volume) > fabs(outermost->volume) ? other : outermost;
    }
    if (depth <= 0 || !outermost) {
        return;
    }
    if ((own->volume > 0) != (outermost->volume > 0)) {
        own->role = -1;
        return;
    }
    bool is_named =
        own->name != NO_NAME && outermost->name != NO_NAME && own->name != outermost->name;
    own->role = nest->touches || (is_named && !nest->work->was_rewound) ? 1 : -1;
    if (!nest->touches) {
        pn_notes_add(nest->work->warnings, "",
                     "a shell inside the part faces outward, and is taken as %s",
                     own->role > 0 ? "a solid inclusion, since it has a name of its own. For a "
                                     "cavity, reverse its facets or give it the part's name"
                                   : "a cavity. For a solid inclusion, give it a name of its own");
    }
}

static int larger_first(const void *a, const void *b, void *data) {
    const shell *shells = data;
    double first = fabs(shells[*(const int32_t *)a].volume);
    double second = fabs(shells[*(const int32_t *)b].volume);
    return (first < second) - (first > second);
}

static void turn_shells(const nesting *nest) {
    pn_facets_work *work = nest->work;
    for (int32_t f = 0; f < work->facets->entries.count; f++) {
        const shell *own = &nest->shells[work->shells[f]];
        if (own->role * own->volume >= 0) {
            continue;
        }
        pn_facets_flip(work->facets, f);
        int32_t *twins = work->twins + 3 * (int64_t)f;
        int32_t old[3] = {twins[0], twins[1], twins[2]};
        for (int side = 0; side < 3; side++) {
            twins[2 - side] = old[side] - old[side] % 3 + (2 - old[side] % 3);
        }
    }
}

pn_status pn_facets_nest(pn_facets_work *work) {
    const pn_facets *facets = work->facets;
    if (facets->input->kind != PN_INPUT_SURFACE) {
        return PN_OK;
    }
    nesting nest = {work, pn_allocate(work->shell_count, sizeof(shell)),
                    pn_allocate(facets->entries.count, sizeof(int32_t))};
    int32_t *names = name_elements(&facets->input->mesh);
    int32_t *order = pn_allocate(work->shell_count, sizeof *order);
    bool has_memory = nest.shells && nest.members && names && order;
    if (has_memory) {
        gather(&nest, names);
        for (int32_t s = 0; s < work->shell_count; s++) {
            order[s] = s;
        }
        qsort_r(order, (size_t)work->shell_count, sizeof *order, larger_first, nest.shells);
        for (int32_t i = 1; i < work->shell_count; i++) {
            nest.current = order[i];
            place(&nest);
        }
        turn_shells(&nest);
        has_memory = !nest.crossed.incomplete && !nest.around.incomplete;
    }
    free(nest.shells);
    free(nest.members);
    free(names);
    free(order);
    pn_list_clear(&nest.crossed);
    pn_list_clear(&nest.around);
    return has_memory ? PN_OK : PN_NO_MEMORY;
}
