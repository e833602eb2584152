#include "solver/linear/dissection.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

bool pn_dissect(const pn_box *box, const int64_t reach[3], pn_box halves[2]) {
    int best = 0;
    for (int axis = 1; axis < (box->dimension == 3 ? 3 : 2); axis++) {
        if (box->count[axis] * reach[best] > box->count[best] * reach[axis]) {
            best = axis;
        }
    }
    int64_t rest = box->count[best] - reach[best];
    if (rest < 2 || 3 * rest < reach[best]) {
        return false;
    }
    halves[0] = *box;
    halves[1] = *box;
    halves[0].count[best] = rest / 2;
    halves[1].count[best] = rest - rest / 2;
    halves[1].first[best] += rest / 2 + reach[best];
    return true;
}

typedef struct ordering {
    int32_t (*nodes)[3];
    int64_t reach[3];
    int64_t *spare;
} ordering;

static pn_box bounding_box(const ordering *work, const int64_t *unknowns, int64_t count) {
    pn_box box = {.dimension = 3};
    for (int axis = 0; axis < 3; axis++) {
        int32_t low = INT32_MAX;
        int32_t high = INT32_MIN;
        for (int64_t k = 0; k < count; k++) {
            int32_t place = work->nodes[unknowns[k]][axis];
            low = place < low ? place : low;
            high = place > high ? place : high;
        }
        box.first[axis] = low;
        box.count[axis] = (int64_t)high - low + 1;
    }
    return box;
}

/* Moves the unknowns inside the box to the front, keeping their order, and counts them. */
static int64_t bring_forward(const ordering *work, int64_t *unknowns, int64_t count,
                             const pn_box *box) {
    int64_t inside = 0;
    int64_t outside = 0;
    for (int64_t k = 0; k < count; k++) {
        const int32_t *node = work->nodes[unknowns[k]];
        if (pn_box_holds(box, (int64_t[3]){node[0], node[1], node[2]})) {
            unknowns[inside++] = unknowns[k];
        } else {
            work->spare[outside++] = unknowns[k];
        }
    }
    memcpy(unknowns + inside, work->spare, (size_t)outside * sizeof *unknowns);
    return inside;
}

static void order_part(const ordering *work, int64_t *unknowns, int64_t count) {
    pn_box box = bounding_box(work, unknowns, count);
    pn_box halves[2];
    if (count == 0 || !pn_dissect(&box, work->reach, halves)) {
        return;
    }
    int64_t first = bring_forward(work, unknowns, count, &halves[0]);
    int64_t second = bring_forward(work, unknowns + first, count - first, &halves[1]);
    order_part(work, unknowns, first);
    order_part(work, unknowns + first, second);
}

int64_t *pn_dissection_order(const pn_matrix *matrix) {
    ordering work = {matrix->nodes, {1, 1, 1}, pn_allocate(matrix->size, sizeof(int64_t))};
    int64_t *order = work.spare ? pn_allocate(matrix->size, sizeof *order) : nullptr;
    for (int64_t column = 0; order && column < matrix->size; column++) {
        /* Backwards, so that within a slab the mixed form's pressures go first: they do not couple
         * to each other, and a wide horizon has very many of them. */
        order[column] = matrix->size - 1 - column;
        for (int64_t k = matrix->starts[column]; k < matrix->starts[column + 1]; k++) {
            for (int axis = 0; axis < 3; axis++) {
                int64_t apart = abs(work.nodes[matrix->rows[k]][axis] - work.nodes[column][axis]);
                work.reach[axis] = apart > work.reach[axis] ? apart : work.reach[axis];
            }
        }
    }
    if (order) {
        order_part(&work, order, matrix->size);
    }
    free(work.spare);
    return order;
}
