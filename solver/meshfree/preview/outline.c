#include "solver/meshfree/preview/outline.h"

#include <string.h>

/* A polygon strays from the outline by no more than this many ticks. */
constexpr double TOLERANCE = PN_TICKS / 64.0;

typedef struct edge {
    pn_vertex from;
    pn_vertex to;
} edge;

static bool is_same(pn_vertex a, pn_vertex b) {
    return a.at[0] == b.at[0] && a.at[1] == b.at[1] && a.at[2] == b.at[2];
}

/* Two faces run through the edge between them in opposite directions, and so it cancels. */
static void add_edge(pn_list *list, edge fresh) {
    edge *edges = list->items;
    for (int64_t i = 0; i < list->count; i++) {
        if (is_same(edges[i].from, fresh.to) && is_same(edges[i].to, fresh.from)) {
            edges[i] = edges[--list->count];
            return;
        }
    }
    pn_list_push(list, fresh);
}

void pn_outline_add(pn_outline *outline, const pn_quad *quad) {
    for (int k = 0; k < 4; k++) {
        edge side;
        memcpy(side.from.at, quad->corners[k], sizeof side.from.at);
        memcpy(side.to.at, quad->corners[(k + 1) % 4], sizeof side.to.at);
        if (!is_same(side.from, side.to)) {
            add_edge(&outline->edges, side);
        }
    }
}

/* As many edges leave a vertex as reach it, so a walk along them returns to its start. */
static void walk_loop(pn_outline *outline) {
    edge *edges = outline->edges.items;
    pn_vertex start = edges[0].from;
    outline->loop.count = 0;
    for (int64_t next = 0; next < outline->edges.count;) {
        edge taken = edges[next];
        edges[next] = edges[--outline->edges.count];
        pn_list_push(&outline->loop, taken.from);
        if (is_same(taken.to, start)) {
            return;
        }
        for (next = 0; next < outline->edges.count && !is_same(edges[next].from, taken.to);) {
            next++;
        }
    }
}

/* The square of the distance from the segment. */
static double squared_distance(pn_vertex point, pn_vertex from, pn_vertex to) {
    double arm[3];
    double along[3];
    for (int axis = 0; axis < 3; axis++) {
        arm[axis] = point.at[axis] - from.at[axis];
        along[axis] = to.at[axis] - from.at[axis];
    }
    double length = pn_dot(along, along);
    double share = length > 0 ? fmin(fmax(pn_dot(arm, along) / length, 0), 1) : 0;
    return pn_dot(arm, arm) - share * (2 * pn_dot(arm, along) - share * length);
}

/* Of the loop's vertices between two, the farthest from their chord; `first` if all are near it. */
static int64_t farthest(const pn_list *loop, int64_t first, int64_t last) {
    const pn_vertex *vertices = loop->items;
    int64_t found = first;
    double most = TOLERANCE * TOLERANCE;
    for (int64_t i = first + 1; i < last; i++) {
        double distance = squared_distance(vertices[i % loop->count], vertices[first % loop->count],
                                           vertices[last % loop->count]);
        if (distance > most) {
            most = distance;
            found = i;
        }
    }
    return found;
}

/* Douglas and Peucker's rule: splits a chord at the farthest vertex, until all are near one. */
static void simplify(pn_outline *outline, int64_t first, int64_t last) {
    const pn_vertex *vertices = outline->loop.items;
    while (first < last) {
        int64_t end = last;
        for (int64_t split; (split = farthest(&outline->loop, first, end)) != first;) {
            end = split;
        }
        pn_vertex corner = vertices[first % outline->loop.count];
        pn_list_push(&outline->corners, corner);
        first = end;
    }
}

bool pn_outline_take(pn_outline *outline) {
    outline->corners.count = 0;
    if (outline->edges.count == 0 || pn_outline_is_incomplete(outline)) {
        return false;
    }
    walk_loop(outline);
    /* The vertex that is farthest from another is a true corner. */
    int64_t corner = farthest(&outline->loop, 0, outline->loop.count);
    simplify(outline, corner, corner + outline->loop.count);
    return true;
}

void pn_outline_clear(pn_outline *outline) {
    pn_list_clear(&outline->edges);
    pn_list_clear(&outline->loop);
    pn_list_clear(&outline->corners);
}
