/* Cuts elements' faces into facets. If any face is curved, every edge is cut into the same number
 * of steps, and the faces on an edge share its new vertices, so the surface stays closed. */
#include "solver/input/hash.h"
#include "solver/shape/facets/surface.h"

enum {
    MOST_STEPS = 8,
    FACET_BUDGET = 1 << 19, /* beyond which faces are cut only at their middle nodes */
};

constexpr double STRAIGHT = 1e-4;              /* radians: an edge that turns less is not curved */
constexpr double FINEST_TURN = M_PI / 180 * 3; /* from one step to the next */

typedef struct cutter {
    pn_facets *facets;
    const int32_t *welded;
    int steps;
    pn_hash edges; /* by its ends: the first of an edge's new vertices, from its lesser end on */
} cutter;

typedef struct face {
    pn_mesh_face nodes;
    pn_vec corners[4], middles[4], centre;
    pn_boundary_face source;
} face;

static face face_of(const cutter *work, pn_boundary_face source) {
    const pn_facets *facets = work->facets;
    face made = {pn_mesh_face_of(&facets->input->mesh, source.code), .source = source};
    int count = made.nodes.corner_count;
    for (int i = 0; i < count; i++) {
        int32_t node = made.nodes.corners[i];
        made.nodes.corners[i] = work->welded ? work->welded[node] : node;
        made.corners[i] = pn_facets_vertex(facets, made.nodes.corners[i]);
    }
    /* The centre of a serendipity face is half its middles less a quarter of its corners. */
    for (int i = 0; i < count; i++) {
        int32_t node = made.nodes.middles[i];
        made.middles[i] = node >= 0
                              ? pn_facets_vertex(facets, node)
                              : pn_vec_mix(made.corners[i], made.corners[(i + 1) % count], 0.5);
        made.centre =
            pn_vec_step(pn_vec_step(made.centre, 0.5, made.middles[i]), -0.25, made.corners[i]);
    }
    if (made.nodes.centre >= 0) {
        made.centre = pn_facets_vertex(facets, made.nodes.centre);
    }
    return made;
}

/* An arc turns by 8 times its rise over its chord. */
static double turn_of(const pn_facets *facets, pn_vec a, pn_vec middle, pn_vec b) {
    pn_vec chord = pn_vec_sub(b, a);
    double length = pn_vec_length(chord);
    double rise =
        length > 0 ? pn_vec_length(pn_vec_cross(pn_vec_sub(middle, a), chord)) / length : 0;
    return rise > 2 * facets->noise ? 8 * rise / length : 0;
}

static int choose_steps(const cutter *work, const pn_list *faces) {
    const pn_facets *facets = work->facets;
    const pn_boundary_face *sources = faces->items;
    double turn = 0;
    for (int64_t f = 0; f < faces->count; f++) {
        if (pn_mesh_face_of(&facets->input->mesh, sources[f].code).middles[0] < 0) {
            continue;
        }
        face own = face_of(work, sources[f]);
        int count = own.nodes.corner_count;
        for (int i = 0; i < count; i++) {
            turn = fmax(turn, turn_of(facets, own.corners[i], own.middles[i],
                                      own.corners[(i + 1) % count]));
        }
        for (int i = 0; i < 2 && count == 4; i++) {
            turn = fmax(turn, turn_of(facets, own.middles[i], own.centre, own.middles[i + 2]));
        }
    }
    if (turn < STRAIGHT) {
        return 1;
    }
    int steps = 2;
    while (steps < MOST_STEPS && turn > steps * FINEST_TURN &&
           (double)faces->count * pow(steps + 2, facets->dimension - 1) <= FACET_BUDGET) {
        steps += 2;
    }
    return steps;
}

static int32_t add_vertex(pn_facets *facets, pn_vec point) {
    facets->vertices.incomplete |= facets->vertices.count >= PN_MOST_FACETS;
    pn_list_push(&facets->vertices, point);
    return (int32_t)facets->vertices.count - 1;
}

/* The parabola through a, middle and b, at t = 0, 1/2 and 1. */
static pn_vec parabola(pn_vec a, pn_vec middle, pn_vec b, double t) {
    pn_vec bulge = pn_vec_sub(middle, pn_vec_mix(a, b, 0.5));
    return pn_vec_step(pn_vec_mix(a, b, t), 4 * t * (1 - t), bulge);
}

/* The vertex that lies `step` steps along the edge that leaves a corner. */
static int32_t edge_vertex(cutter *work, const face *own, int corner, int step) {
    int next = (corner + 1) % own->nodes.corner_count;
    int32_t from = own->nodes.corners[corner];
    int32_t to = own->nodes.corners[next];
    if (step == 0 || step == work->steps || from == to) {
        return step == 0 ? from : to;
    }
    bool rises = from < to;
    uint64_t key = (uint64_t)(rises ? from : to) << 32 | (uint64_t)(rises ? to : from);
    int32_t first = pn_hash_get(&work->edges, key);
    if (first == PN_HASH_ABSENT) {
        first = (int32_t)work->facets->vertices.count;
        for (int i = 1; i < work->steps; i++) {
            double t = (double)(rises ? i : work->steps - i) / work->steps;
            add_vertex(work->facets,
                       parabola(own->corners[corner], own->middles[corner], own->corners[next], t));
        }
        work->facets->vertices.incomplete |= !pn_hash_put(&work->edges, key, first);
    }
    return first + (rises ? step : work->steps - step) - 1;
}

/* The vertex i steps toward corner 1 and j steps toward the last corner. */
static int32_t grid_vertex(cutter *work, const face *own, int i, int j) {
    int n = work->steps;
    int last = own->nodes.corner_count - 1;
    if (j == 0 || i == 0) {
        return j == 0 ? edge_vertex(work, own, 0, i) : edge_vertex(work, own, last, n - j);
    }
    if (last == 2 ? i + j == n : i == n) {
        return edge_vertex(work, own, 1, j);
    }
    if (j == n) {
        return edge_vertex(work, own, 2, n - i);
    }
    const pn_vec *x = own->corners;
    const pn_vec *m = own->middles;
    double s = (double)i / n;
    double t = (double)j / n;
    if (last == 3) {
        return add_vertex(work->facets, parabola(parabola(x[0], m[0], x[1], s),
                                                 parabola(m[3], own->centre, m[1], s),
                                                 parabola(x[3], m[2], x[2], s), t));
    }
    double weights[3] = {1 - s - t, s, t};
    pn_vec point = pn_vec_step(pn_vec_mix(x[0], x[1], s), t, pn_vec_sub(x[2], x[0]));
    for (int k = 0; k < 3; k++) {
        pn_vec bulge = pn_vec_sub(m[k], pn_vec_mix(x[k], x[(k + 1) % 3], 0.5));
        point = pn_vec_step(point, 4 * weights[k] * weights[(k + 1) % 3], bulge);
    }
    return add_vertex(work->facets, point);
}

static void add(cutter *work, const face *own, int32_t a, int32_t b, int32_t c) {
    pn_facets_add(work->facets, a, b, c, own->source.code, own->source.is_reversed);
}

static void cut_curved(cutter *work, const face *own) {
    int n = work->steps;
    bool is_triangle = own->nodes.corner_count == 3;
    int32_t grid[MOST_STEPS + 1][MOST_STEPS + 1] = {{0}};
    for (int j = 0; j <= n; j++) {
        for (int i = 0; i <= (is_triangle ? n - j : n); i++) {
            grid[i][j] = grid_vertex(work, own, i, j);
        }
    }
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < (is_triangle ? n - j : n); i++) {
            add(work, own, grid[i][j], grid[i + 1][j], grid[i][j + 1]);
            if (!is_triangle || i + j + 1 < n) {
                add(work, own, grid[i + 1][j], grid[i + 1][j + 1], grid[i][j + 1]);
            }
        }
    }
}

/* Four triangles round the centre of a warped face enclose the same volume as the face does. A flat
 * one is cut along a diagonal that lies inside it. */
static void cut_quadrilateral(cutter *work, const face *own) {
    const int32_t *v = own->nodes.corners;
    const pn_vec *x = own->corners;
    pn_vec diagonal = pn_vec_sub(x[2], x[0]);
    pn_vec normal = pn_vec_unit(pn_vec_cross(diagonal, pn_vec_sub(x[3], x[1])));
    if (fabs(pn_vec_dot(normal, pn_vec_sub(x[1], x[0]))) > 4 * work->facets->noise) {
        int32_t centre = add_vertex(work->facets, own->centre);
        for (int i = 0; i < 4; i++) {
            add(work, own, v[i], v[(i + 1) % 4], centre);
        }
        return;
    }
    int first = pn_vec_dot(pn_vec_cross(pn_vec_sub(x[1], x[0]), diagonal),
                           pn_vec_cross(diagonal, pn_vec_sub(x[3], x[0]))) <= 0;
    add(work, own, v[first], v[first + 1], v[first + 2]);
    add(work, own, v[first], v[first + 2], v[(first + 3) % 4]);
}

static void cut(cutter *work, const face *own) {
    const int32_t *corners = own->nodes.corners;
    if (own->nodes.corner_count == 2) {
        for (int step = 0; step < work->steps; step++) {
            int32_t from = edge_vertex(work, own, 0, step);
            int32_t to = edge_vertex(work, own, 0, step + 1);
            add(work, own, from, to, to);
        }
    } else if (work->steps > 1) {
        cut_curved(work, own);
    } else if (own->nodes.corner_count == 4) {
        cut_quadrilateral(work, own);
    } else {
        add(work, own, corners[0], corners[1], corners[2]);
    }
}

pn_status pn_facets_from_faces(pn_facets_work *work, const pn_list *faces, const int32_t *welded) {
    pn_facets *facets = work->facets;
    cutter cutting = {facets, welded};
    cutting.steps = choose_steps(&cutting, faces);
    for (int64_t f = 0; f < faces->count && !facets->vertices.incomplete; f++) {
        face own = face_of(&cutting, ((const pn_boundary_face *)faces->items)[f]);
        cut(&cutting, &own);
    }
    pn_hash_clear(&cutting.edges);
    return facets->vertices.incomplete ? PN_NO_MEMORY : PN_OK;
}
