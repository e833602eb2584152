/* Cuts a polygon into triangles by clipping ears, in the plane that it faces most. Whichever ears
 * are clipped, the triangles have the polygon's outline, so a closed surface stays closed. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/input/formats.h"

typedef struct corner {
    double u, v;
    int32_t node, previous, next;
} corner;

typedef struct ring {
    corner *corners;
    int32_t *dents; /* the corners that were not convex at first: only they can lie in an ear */
    int32_t dent_count;
    int64_t tests;
} ring;

enum {
    SMALL_POLYGON = 16,
    MOST_TESTS = 1 << 29, /* of a corner against an ear: a few seconds */
    CLIPPED = -1,
};

/* The sine of a turn that is too slight to count. */
constexpr double STRAIGHT = 1e-9;

/* 1 if a, b, c turn left, -1 if right, and 0 if they are in line. */
static int turn(const corner *a, const corner *b, const corner *c) {
    double u1 = b->u - a->u, v1 = b->v - a->v, u2 = c->u - b->u, v2 = c->v - b->v;
    double area = u1 * v2 - v1 * u2;
    double slack = STRAIGHT * (fabs(u1) + fabs(v1)) * (fabs(u2) + fabs(v2));
    return (area > slack) - (area < -slack);
}

static bool coincide(const corner *a, const corner *b) {
    return a->u == b->u && a->v == b->v;
}

/* A corner that repeats one of the ear's is the other bank of a bridge to a hole. */
static bool is_ear(ring *polygon, const corner *b) {
    const corner *a = &polygon->corners[b->previous];
    const corner *c = &polygon->corners[b->next];
    polygon->tests++;
    if (turn(a, b, c) <= 0) {
        return false;
    }
    for (int32_t i = 0; i < polygon->dent_count; i++, polygon->tests++) {
        const corner *p = &polygon->corners[polygon->dents[i]];
        if (p->next != CLIPPED && turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 &&
            !coincide(p, a) && !coincide(p, b) && !coincide(p, c)) {
            return false;
        }
    }
    return true;
}

/* Projects the corners so that they run anticlockwise. */
static void project(ring *polygon, const pn_vec *points, const int32_t *nodes, int32_t count) {
    pn_vec normal = {{0}};
    for (int32_t i = 1; i + 1 < count; i++) {
        normal =
            pn_vec_add(normal, pn_vec_cross(pn_vec_sub(points[nodes[i]], points[nodes[0]]),
                                            pn_vec_sub(points[nodes[i + 1]], points[nodes[0]])));
    }
    int axis = pn_vec_main_axis(normal);
    double sign = normal.at[axis] < 0 ? -1 : 1;
    corner *corners = polygon->corners;
    for (int32_t i = 0; i < count; i++) {
        const double *point = points[nodes[i]].at;
        corners[i] = (corner){point[(axis + 1) % 3], sign * point[(axis + 2) % 3], nodes[i],
                              (i + count - 1) % count, (i + 1) % count};
    }
    for (int32_t i = 0; i < count; i++) {
        if (turn(&corners[corners[i].previous], &corners[i], &corners[corners[i].next]) <= 0) {
            polygon->dents[polygon->dent_count++] = i;
        }
    }
}

static void clip_ears(pn_parser *parser, ring *polygon, const int32_t *nodes, int32_t count) {
    project(polygon, parser->input->mesh.nodes.items, nodes, count);
    corner *corners = polygon->corners;
    corner *tip = &corners[1];
    for (int32_t left = count; left >= 3 && pn_parser_ok(parser); left--) {
        /* A polygon with no area, or one that crosses itself, may have no ear. */
        for (int32_t tried = 0; left > 3 && tried < left && !is_ear(polygon, tip); tried++) {
            tip = &corners[tip->next];
            if (polygon->tests > MOST_TESTS) {
                pn_parser_fail(parser,
                               "the face of %d corners is too intricate. Export the part "
                               "as triangles",
                               count);
                return;
            }
        }
        corner *before = &corners[tip->previous];
        corner *after = &corners[tip->next];
        int32_t triangle[3] = {before->node, tip->node, after->node};
        pn_parser_add_element(parser, PN_ELEMENT_TRIANGLE, triangle, 3);
        before->next = tip->next;
        after->previous = tip->previous;
        tip->next = CLIPPED;
        tip = &corners[after->next];
    }
}

void pn_add_polygon(pn_parser *parser, const int32_t *nodes, int32_t count) {
    if (count == 3) {
        pn_parser_add_element(parser, PN_ELEMENT_TRIANGLE, nodes, 3);
        return;
    }
    if (count <= SMALL_POLYGON) {
        corner corners[SMALL_POLYGON] = {{0}};
        int32_t dents[SMALL_POLYGON];
        clip_ears(parser, &(ring){corners, dents}, nodes, count);
        return;
    }
    ring polygon = {pn_allocate(count, sizeof(corner)), pn_allocate(count, sizeof(int32_t))};
    if (polygon.corners && polygon.dents) {
        clip_ears(parser, &polygon, nodes, count);
    } else {
        pn_parser_fail_memory(parser);
    }
    free(polygon.corners);
    free(polygon.dents);
}
