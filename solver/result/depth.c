/* A node's depth is its distance from the surface, in cells, and is negative outside the body. If
 * the surface crosses the grid's lines through the node t_a cells away, the plane through those
 * crossings is at the distance (Σ 1/t_a²)^(-1/2). */
#include "solver/result/depth.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/shape/shape.h"

/* Crossings further away than this many cells do not count, and no depth is greater. */
enum {
    REACH = 3
};

/* Of a crossing, in cells. No node is nearer than this, so that every depth has a sign. */
constexpr double TOLERANCE = 1e-4;

typedef struct survey {
    const pn_frame *frame;
    const pn_shape *shape;
    pn_box nodes;
    pn_box stored;
    uint8_t *sides;  /* over `nodes` */
    double *sums;    /* Σ 1/t_a², over `stored` */
    double *nearest; /* t_a along one line */
    double (*points)[3];
} survey;

/* A meshfree body has decided already which nodes on its very surface it has. */
static void find_sides(survey *work) {
    const pn_frame *frame = work->frame;
    int64_t length = pn_box_row_length(&work->nodes);
    for (int64_t first = 0; first < pn_box_size(&work->nodes); first += length) {
        if (frame->basis == PN_BASIS_NODAL) {
            for (int64_t node = first; node < first + length; node++) {
                bool is_missing = isnan(frame->arrays[PN_FIELD_DILATATION][node]);
                work->sides[node] = is_missing ? PN_OUTSIDE : PN_INSIDE;
            }
            continue;
        }
        for (int64_t i = 0; i < length; i++) {
            int64_t index[3] = {};
            pn_box_index(&work->nodes, first + i, index);
            pn_grid_point(&frame->grid, index, work->points[i]);
        }
        pn_shape_classify(work->shape, length, work->points, work->sides + first);
    }
}

static bool is_inside(const survey *work, const int64_t index[3]) {
    return work->sides[pn_box_offset(&work->nodes, index)] == PN_INSIDE;
}

/* The index, not whole, at which the surface passes between two neighbours on an axis. */
static double crossing(const survey *work, const int64_t inner[3], const int64_t outer[3],
                       int axis) {
    pn_segment segment = {};
    pn_grid_point(&work->frame->grid, inner, segment.from);
    pn_grid_point(&work->frame->grid, outer, segment.to);
    double fraction = 0;
    pn_shape_find_exits(work->shape, 1, &segment, TOLERANCE, &fraction);
    return (double)inner[axis] + fraction * (double)(outer[axis] - inner[axis]);
}

static void survey_line(survey *work, const int64_t start[3], int axis) {
    int64_t count = work->nodes.count[axis];
    int64_t here[3] = {start[0], start[1], start[2]};
    int64_t next[3] = {start[0], start[1], start[2]};
    for (int64_t i = 0; i < count; i++) {
        work->nearest[i] = INFINITY;
    }
    for (next[axis] = 1; next[axis] < count; here[axis] = next[axis]++) {
        bool leaves = is_inside(work, here);
        if (leaves == is_inside(work, next)) {
            continue;
        }
        double place = leaves ? crossing(work, here, next, axis) : crossing(work, next, here, axis);
        int64_t first = next[axis] > REACH ? next[axis] - REACH : 0;
        for (int64_t i = first; i < count && i < next[axis] + REACH; i++) {
            work->nearest[i] = fmin(work->nearest[i], fmax(fabs((double)i - place), TOLERANCE));
        }
    }
    for (here[axis] = 0; here[axis] < count; here[axis]++) {
        double distance = work->nearest[here[axis]];
        work->sums[pn_box_offset(&work->stored, here)] += 1 / (distance * distance);
    }
}

/* Leaves the depths in `sums`. */
static void find_depths(survey *work) {
    find_sides(work);
    int64_t index[3] = {};
    for (int axis = 0; axis < work->nodes.dimension; axis++) {
        pn_box starts = work->nodes;
        starts.count[axis] = 1;
        for (int64_t line = 0; line < pn_box_size(&starts); line++) {
            pn_box_index(&starts, line, index);
            survey_line(work, index, axis);
        }
    }
    for (int64_t node = 0; node < pn_box_size(&work->nodes); node++) {
        pn_box_index(&work->nodes, node, index);
        double *value = &work->sums[pn_box_offset(&work->stored, index)];
        double distance = *value > 0 ? 1 / sqrt(*value) : REACH;
        *value = work->sides[node] == PN_INSIDE ? distance : -distance;
    }
}

static bool add_array(pn_frame *frame, const pn_shape *shape) {
    survey work = {frame, shape, pn_grid_box(&frame->grid, 0), pn_frame_array_box(frame)};
    int64_t longest = 0;
    for (int axis = 0; axis < work.nodes.dimension; axis++) {
        longest = work.nodes.count[axis] > longest ? work.nodes.count[axis] : longest;
    }
    work.sides = pn_allocate(pn_box_size(&work.nodes), sizeof *work.sides);
    work.sums = pn_allocate(pn_box_size(&work.stored), sizeof *work.sums);
    work.nearest = pn_allocate(longest, sizeof *work.nearest);
    work.points = pn_allocate(longest, sizeof *work.points);
    bool has_memory = work.sides && work.sums && work.nearest && work.points;
    if (has_memory) {
        find_depths(&work);
        frame->arrays[PN_FIELD_DEPTH] = work.sums;
    } else {
        free(work.sums);
    }
    free(work.sides);
    free(work.nearest);
    free(work.points);
    return has_memory;
}

pn_status pn_frame_find_depth(pn_frame *frame, const pn_level *level, pn_error *error) {
    pn_shape *shape = nullptr;
    pn_status status = pn_shape_open_domain(level, &shape, error);
    if (status == PN_OK && !pn_shape_is_everywhere(shape) && !add_array(frame, shape)) {
        status = pn_fail_memory(error, "the body's surface");
    }
    pn_shape_free(shape);
    return status;
}
