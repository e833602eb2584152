/* Finds what parts of the facets bound the union of the shells, and the volume within them.
 *
 * A facet that others meet is divided along the lines where they do, into convex pieces that are
 * each wholly exposed or wholly buried. The facets between such lines go together, as zones. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/shape/facets/surface.h"

enum {
    DEEPEST = 56,
    MOST_CORNERS = DEEPEST + 4,
    FEW_CUTS = 8, /* with more, every other division is a halving, which parts them evenly */
    PIECES_A_FACET = 16,
    SPARE_PIECES = 100000,
};

constexpr double ON_THE_LINE = 0.05;     /* of the tolerance */
constexpr double WORTH_A_WARNING = 1e-3; /* the buried share of the area */

/* In 2D, its two ends. */
typedef struct polygon {
    int count;
    pn_vec corners[MOST_CORNERS];
} polygon;

typedef struct line {
    pn_vec ends[2];
} line;

typedef struct exposer {
    pn_facets_work *work;
    int32_t facet;
    pn_triangle triangle;
    pn_vec normal;
    pn_list cuts; /* a stack of lines */
    bool has_buried_piece;
    int64_t pieces_left;
    double area, buried_area;
} exposer;

/* What a piece of facet at this point counts for: 0 if it is buried, and 1 / n if it is one of n
 * that lie flush. */
static double share_at(const pn_facets *facets, pn_vec point, pn_vec normal) {
    pn_vec front = pn_vec_step(point, facets->tolerance, normal);
    if (pn_facets_holds(facets, front.at)) {
        return 0;
    }
    int behind = pn_facets_winding(facets, pn_vec_step(point, -facets->tolerance, normal));
    return behind > 0 ? 1.0 / fmax(1, behind - pn_facets_winding(facets, front)) : 0;
}

static void count(exposer *search, const pn_triangle *triangle, double share) {
    pn_facets *facets = search->work->facets;
    double area = pn_vec_length(pn_triangle_area(triangle));
    facets->volume += share * pn_triangle_cone(triangle, facets->tree.centre);
    search->area += area;
    search->buried_area += share == 0 ? area : 0;
}

static void add_piece(exposer *search, const polygon *shape) {
    pn_facets *facets = search->work->facets;
    pn_vec centre = shape->corners[0];
    for (int i = 1; i < shape->count; i++) {
        centre = pn_vec_mix(centre, shape->corners[i], 1.0 / (i + 1));
    }
    double share = share_at(facets, centre, search->normal);
    search->has_buried_piece |= share == 0;
    search->pieces_left--;
    for (int last = facets->dimension - 1; last < shape->count; last++) {
        pn_vec second = shape->corners[facets->dimension == 2 ? last : last - 1];
        pn_facet_piece piece = {
            {{shape->corners[0], second, shape->corners[last]}, facets->dimension}, search->facet};
        count(search, &piece.triangle, share);
        pn_list_append(&facets->pieces, &piece, share > 0, sizeof piece);
    }
}

/* The part of the polygon that `direction` points to from `point`. False if it is only a sliver. */
static bool clip_polygon(const polygon *shape, pn_vec point, pn_vec direction, double slack,
                         polygon *part) {
    double farthest = 0;
    part->count = 0;
    for (int i = 0; i < shape->count && part->count + 2 <= MOST_CORNERS; i++) {
        pn_vec next = shape->corners[(i + 1) % shape->count];
        double a = pn_vec_dot(direction, pn_vec_sub(shape->corners[i], point));
        double b = pn_vec_dot(direction, pn_vec_sub(next, point));
        farthest = pn_greater(farthest, a);
        if (a >= 0) {
            part->corners[part->count++] = shape->corners[i];
        }
        if (((a < 0 && b > 0) || (a > 0 && b < 0)) && (shape->count > 2 || i == 0)) {
            part->corners[part->count++] = pn_vec_mix(shape->corners[i], next, a / (a - b));
        }
    }
    return farthest > slack;
}

/* Pushes the parts of the lines [first, end) that lie on that side. */
static void clip_lines(exposer *search, int64_t first, int64_t end, pn_vec point, pn_vec direction,
                       double slack) {
    for (int64_t i = first; i < end; i++) {
        line cut = ((const line *)search->cuts.items)[i];
        double a = pn_vec_dot(direction, pn_vec_sub(cut.ends[0], point));
        double b = pn_vec_dot(direction, pn_vec_sub(cut.ends[1], point));
        if (a <= slack && b <= slack) {
            continue;
        }
        if (a < 0 || b < 0) {
            cut.ends[b < 0] = pn_vec_mix(cut.ends[0], cut.ends[1], a / (a - b));
        }
        pn_list_push(&search->cuts, cut);
    }
}

/* The plane that divides a polygon: through one of its lines, or across its longest extent. */
static pn_vec choose_plane(const exposer *search, const polygon *shape, int64_t first, int depth,
                           pn_vec *point) {
    int64_t line_count = search->cuts.count - first;
    if (line_count > FEW_CUTS && depth % 2 == 0) {
        pn_vec_box box = pn_vec_box_empty();
        for (int i = 0; i < shape->count; i++) {
            pn_vec_box_add(&box, shape->corners[i]);
        }
        int axis = pn_vec_main_axis(pn_vec_sub(box.high, box.low));
        *point = pn_vec_mix(box.low, box.high, 0.5);
        return (pn_vec){{axis == 0, axis == 1, axis == 2}};
    }
    const line *cut = (const line *)search->cuts.items + first + line_count / 2;
    pn_vec along = shape->count == 2 ? (pn_vec){{0, 0, 1}} : pn_vec_sub(cut->ends[1], cut->ends[0]);
    *point = cut->ends[0];
    return pn_vec_unit(pn_vec_cross(along, search->normal));
}

/* The polygon's lines are those from `first` to the top of the stack. */
static void divide(exposer *search, const polygon *shape, int64_t first, int depth) {
    int64_t end = search->cuts.count;
    if (first == end || depth == DEEPEST || search->pieces_left <= 0) {
        add_piece(search, shape);
        return;
    }
    double slack = ON_THE_LINE * search->work->facets->tolerance;
    pn_vec point;
    pn_vec direction = choose_plane(search, shape, first, depth, &point);
    pn_vec directions[2] = {direction, pn_vec_scale(-1, direction)};
    polygon parts[2];
    bool has_part[2];
    for (int side = 0; side < 2; side++) {
        has_part[side] = clip_polygon(shape, point, directions[side], slack, &parts[side]);
    }
    if (!has_part[0] && !has_part[1]) {
        add_piece(search, shape);
    }
    for (int side = 0; side < 2; side++) {
        if (has_part[side]) {
            clip_lines(search, first, end, point, directions[side], slack);
            divide(search, has_part[1 - side] ? &parts[side] : shape, end, depth + 1);
            search->cuts.count = end;
        }
    }
}

static void note_cut(void *data, int32_t other) {
    exposer *search = data;
    const pn_facets_work *work = search->work;
    pn_triangle triangle = pn_facets_triangle(work->facets, other);
    line cut;
    if (work->touched[other] &&
        pn_triangle_meet(&search->triangle, &triangle, work->facets->tolerance, cut.ends) ==
            PN_MEETING_CUT) {
        pn_list_push(&search->cuts, cut);
    }
}

static void expose_touched(exposer *search) {
    const pn_facets_work *work = search->work;
    pn_facets *facets = work->facets;
    int64_t first_piece = facets->pieces.count;
    search->normal = pn_triangle_normal(&search->triangle);
    search->cuts.count = 0;
    search->has_buried_piece = false;
    pn_tree_near_triangle(&facets->tree, &search->triangle, facets->tolerance,
                          work->checks_itself ? PN_NO_SHELL : work->shells[search->facet], note_cut,
                          search);
    const pn_vec *corners = search->triangle.corners;
    divide(search, &(polygon){facets->dimension, {corners[0], corners[1], corners[2]}}, 0, 0);
    if (!search->has_buried_piece) {
        facets->pieces.count = first_piece;
    }
    int32_t whole = search->has_buried_piece ? PN_BURIED : PN_EXPOSED;
    facets->exposure[search->facet] =
        facets->pieces.count > first_piece ? (int32_t)first_piece : whole;
}

/* Leaves each facet's zone in `zones`, and the largest facet of each zone in `judges`. */
static void find_zones(const pn_facets_work *work, int32_t *zones, int32_t *judges) {
    const pn_facets *facets = work->facets;
    pn_sets_init(zones, pn_facets_count(facets));
    for (int32_t f = 0; f < facets->entries.count; f++) {
        for (int side = 0; side < facets->dimension && !work->touched[f]; side++) {
            int32_t other = work->twins[3 * f + side] / 3;
            if (!work->touched[other]) {
                pn_sets_join(zones, f, other);
            }
        }
    }
    for (int32_t f = 0; f < facets->entries.count; f++) {
        zones[f] = zones[zones[f]];
        judges[f] = f;
        pn_triangle own = pn_facets_triangle(facets, f);
        pn_triangle best = pn_facets_triangle(facets, judges[zones[f]]);
        if (pn_vec_length(pn_triangle_area(&own)) > pn_vec_length(pn_triangle_area(&best))) {
            judges[zones[f]] = f;
        }
    }
}

static void expose_all(exposer *search, const int32_t *zones, const int32_t *judges) {
    pn_facets *facets = search->work->facets;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        search->facet = f;
        search->triangle = pn_facets_triangle(facets, f);
        if (search->work->touched[f]) {
            expose_touched(search);
            continue;
        }
        if (zones[f] == f) {
            pn_triangle judge = pn_facets_triangle(facets, judges[f]);
            double share = share_at(facets, pn_triangle_centre(&judge), pn_triangle_normal(&judge));
            facets->exposure[f] = share > 0 ? PN_EXPOSED : PN_BURIED;
        }
        facets->exposure[f] = facets->exposure[zones[f]];
        count(search, &search->triangle, facets->exposure[f] == PN_EXPOSED);
    }
}

static pn_status expose_union(exposer *search) {
    pn_facets *facets = search->work->facets;
    int32_t *zones = pn_allocate(facets->entries.count, sizeof *zones);
    int32_t *judges = pn_allocate(facets->entries.count, sizeof *judges);
    facets->exposure = pn_allocate(facets->entries.count, sizeof *facets->exposure);
    bool has_memory = zones && judges && facets->exposure;
    if (has_memory) {
        find_zones(search->work, zones, judges);
        expose_all(search, zones, judges);
        has_memory = !search->cuts.incomplete && !facets->pieces.incomplete;
    }
    free(zones);
    free(judges);
    pn_list_clear(&search->cuts);
    return has_memory ? PN_OK : PN_NO_MEMORY;
}

pn_status pn_facets_expose(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    exposer search = {work, .pieces_left = PIECES_A_FACET * facets->entries.count + SPARE_PIECES};
    if (work->touched && expose_union(&search) != PN_OK) {
        return PN_NO_MEMORY;
    }
    for (int32_t f = 0; f < facets->entries.count && !work->touched; f++) {
        pn_triangle triangle = pn_facets_triangle(facets, f);
        count(&search, &triangle, 1);
    }
    if (search.buried_area > WORTH_A_WARNING * search.area) {
        pn_notes_add(work->warnings, "", "bodies that touch or overlap are joined into one solid");
    }
    if (search.pieces_left <= 0 || (work->is_tangled && search.buried_area == 0)) {
        pn_notes_add(work->warnings, "",
                     "the surface passes through itself. All that it encloses is "
                     "solid, but the volume given for it is not exact");
    }
    return PN_OK;
}
