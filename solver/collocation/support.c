#include "solver/collocation/support.h"

#include <math.h>
#include <stdlib.h>

#include "solver/collocation/integrand.h"

/* The cells by which the basis widens the horizon along an axis. */
static int64_t overhang(const pn_level *level, const pn_box *offsets, int axis) {
    return offsets->count[axis] - (int64_t)fmax(1, ceil(pn_reach(level, axis)));
}

int64_t pn_support_width(const pn_level *level, const pn_box *offsets, int passes,
                         const int64_t offset[3]) {
    int last = offsets->dimension - 1;
    double left = 1; /* of the squared radius */
    for (int axis = 0; axis < last; axis++) {
        int64_t beyond = llabs(offset[axis]) - passes * overhang(level, offsets, axis);
        if (llabs(offset[axis]) > passes * (offsets->count[axis] - 1)) {
            return -1;
        }
        if (beyond > 0) {
            left -= pow((double)beyond / (passes * pn_reach(level, axis)), 2);
        }
    }
    if (left < 0) {
        return -1;
    }
    int64_t width = passes * overhang(level, offsets, last) +
                    (int64_t)(passes * pn_reach(level, last) * sqrt(left));
    int64_t widest = passes * (offsets->count[last] - 1);
    return width < widest ? width : widest;
}

static void mark_row(const pn_box *box, uint8_t *mask, int64_t index[3], int64_t length,
                     int64_t width) {
    int last = box->dimension - 1;
    int64_t from = index[last] - width - box->first[last];
    int64_t to = from + length + 2 * width;
    index[last] = box->first[last];
    if (width < 0 || !pn_box_holds(box, index)) {
        return;
    }
    uint8_t *row = mask + pn_box_offset(box, index);
    to = to < box->count[last] ? to : box->count[last];
    for (int64_t k = from > 0 ? from : 0; k < to; k++) {
        row[k] |= PN_NODE_READ;
    }
}

static bool is_covered(const pn_node_set *set, const int64_t index[3], int64_t length) {
    if (!pn_box_holds(&set->box, index)) {
        return false;
    }
    int64_t row = pn_box_offset(&set->box, index) / pn_box_row_length(&set->box);
    int64_t start = index[set->box.dimension - 1] - set->box.first[set->box.dimension - 1];
    for (int64_t r = set->row_runs[row]; r < set->row_runs[row + 1]; r++) {
        if (set->runs[r].start <= start &&
            start + length <= set->runs[r].start + set->runs[r].length) {
            return true;
        }
    }
    return false;
}

/* The support is convex. So on a side where the next row holds the same run, that row's support
 * covers this one's, and only the other sides need marking. */
static pn_box sides_to_mark(const pn_node_set *set, const pn_box *offsets, int passes,
                            const int64_t index[3], int64_t length) {
    pn_box sides = {.dimension = offsets->dimension, .count = {1, 1, 1}};
    for (int axis = 0; axis < sides.dimension - 1; axis++) {
        for (int step = -1; step <= 1; step += 2) {
            int64_t beside[3] = {index[0], index[1], index[2]};
            beside[axis] += step;
            int64_t reach = is_covered(set, beside, length) ? 0 : offsets->count[axis] - 1;
            sides.first[axis] -= step < 0 ? passes * reach : 0;
            sides.count[axis] += passes * reach;
        }
    }
    return sides;
}

void pn_mark_support(const pn_level *level, const pn_box *offsets, int passes,
                     const pn_node_set *targets, const pn_box *box, uint8_t *mask) {
    for (int64_t row = 0; row < pn_box_rows(&targets->box); row++) {
        for (int64_t r = targets->row_runs[row]; r < targets->row_runs[row + 1]; r++) {
            const pn_run *run = &targets->runs[r];
            int64_t index[3];
            pn_node_set_index(targets, row, run, index);
            pn_box sides = sides_to_mark(targets, offsets, passes, index, run->length);
            for (int64_t k = 0; k < pn_box_size(&sides); k++) {
                int64_t offset[3];
                pn_box_index(&sides, k, offset);
                int64_t at[3] = {index[0] + offset[0], index[1] + offset[1], index[2] + offset[2]};
                mark_row(box, mask, at, run->length,
                         pn_support_width(level, offsets, passes, offset));
            }
        }
    }
}
