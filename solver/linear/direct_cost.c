/* Eliminating a slab of s unknowns that borders b later ones fills a dense trapezoid:
 * s²/2 + s b entries, for s³/3 + s² b + s b² operations. The constants were fitted to the
 * benchmarks; docs/performance.md says how well they hold. */
#include "solver/linear/direct_cost.h"

#include <math.h>

#include "solver/linear/dissection.h"

/* Below this depth one half stands for both. */
enum {
    FULL_DEPTH = 8
};

typedef struct fill {
    double entries;
    double operations;
    double largest_front;
} fill;

static fill fill_of(const pn_occupancy *body, const pn_sparsity *sparsity, const pn_box *box,
                    int depth) {
    fill sum = {0};
    double inside = pn_occupancy_count(body, box);
    if (inside <= 0) {
        return sum;
    }
    double slab = inside;
    pn_box halves[2];
    if (pn_dissect(box, sparsity->reach, halves)) {
        double counts[2] = {pn_occupancy_count(body, &halves[0]),
                            pn_occupancy_count(body, &halves[1])};
        slab -= counts[0] + counts[1];
        for (int k = 0; k < 2; k++) {
            bool alone = depth >= FULL_DEPTH;
            if (alone && (k != (counts[1] >= counts[0]) || counts[k] <= 0)) {
                continue;
            }
            fill half = fill_of(body, sparsity, &halves[k], depth + 1);
            double times = alone ? (counts[0] + counts[1]) / counts[k] : 1;
            sum.entries += times * half.entries;
            sum.operations += times * half.operations;
            sum.largest_front = fmax(sum.largest_front, half.largest_front);
        }
    }
    pn_box around = *box;
    for (int axis = 0; axis < box->dimension; axis++) {
        around.first[axis] -= sparsity->reach[axis];
        around.count[axis] += 2 * sparsity->reach[axis];
    }
    double s = sparsity->per_node * fmax(0, slab);
    double b = sparsity->per_node * fmax(0, pn_occupancy_count(body, &around) - inside);
    sum.entries += s * (s / 2 + b);
    sum.operations += s * (s * s / 3 + s * b + b * b);
    sum.largest_front = fmax(sum.largest_front, s + b);
    return sum;
}

pn_direct_cost pn_direct_cost_of(pn_method method, const pn_occupancy *body,
                                 const pn_sparsity *sparsity, int threads) {
    double unknowns = sparsity->per_node * pn_occupancy_count(body, &body->box);
    double entries = unknowns * sparsity->row_entries;
    for (int axis = 0; axis < body->box.dimension; axis++) {
        /* Rows near the boundary are shorter. */
        double count = (double)body->box.count[axis];
        double reach = fmin((double)sparsity->reach[axis], count - 1);
        entries *= (2 * reach + 1 - 0.85 * reach * (reach + 1) / count) /
                   (2 * (double)sparsity->reach[axis] + 1);
    }
    fill factor = fill_of(body, sparsity, &body->box, 0);
    entries = fmin(fmin(entries, unknowns * unknowns), 2 * factor.entries + unknowns);
    double front = factor.largest_front * factor.largest_front;
    double speed = 1 + 0.6 * (threads - 1);
    if (method == PN_METHOD_CHOLMOD) {
        return (pn_direct_cost){
            .matrix_entries = entries,
            .bytes = 26 * entries + 11 * factor.entries + 6 * front + 200 * unknowns,
            .seconds = 1e-8 * entries + 8e-9 * factor.entries + factor.operations / 4e10 / speed,
        };
    }
    return (pn_direct_cost){
        .matrix_entries = entries,
        .bytes = 50 * entries + 22 * factor.entries + 24 * front + 500 * unknowns,
        .seconds = 4e-8 * entries + 3e-8 * factor.entries + factor.operations / 1.5e10 / speed,
    };
}
