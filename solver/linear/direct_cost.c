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

static pn_box widen(pn_box box, const int64_t reach[3]) {
    for (int axis = 0; axis < box.dimension; axis++) {
        box.first[axis] -= reach[axis];
        box.count[axis] += 2 * reach[axis];
    }
    return box;
}

static double unknowns_in(const pn_occupancy *body, const pn_sparsity *sparsity,
                          const pn_box *part) {
    double unknowns = sparsity->per_node * pn_occupancy_count(body, part);
    pn_box around = widen(*part, sparsity->reach);
    double near = sparsity->has_pressures ? pn_occupancy_count(body, &around) : 0;
    if (near <= 0) {
        return unknowns;
    }
    pn_occupancy solid = {.box = body->box};
    pn_occupancy reached = {.box = widen(body->box, sparsity->reach)};
    double density = fmin(1, 1.2 * near / pn_occupancy_count(&solid, &around));
    return unknowns + density * pn_occupancy_count(&reached, part);
}

static fill fill_of(const pn_occupancy *body, const pn_sparsity *sparsity, const pn_box *box,
                    int depth) {
    fill sum = {0};
    double inside = unknowns_in(body, sparsity, box);
    double slab = inside;
    pn_box halves[2];
    if (inside > 0 && pn_dissect(box, sparsity->reach, halves)) {
        double counts[2] = {unknowns_in(body, sparsity, &halves[0]),
                            unknowns_in(body, sparsity, &halves[1])};
        slab = fmax(0, slab - counts[0] - counts[1]);
        for (int k = 0; k < 2; k++) {
            bool alone = depth >= FULL_DEPTH;
            if (counts[k] <= 0 || (alone && k != (counts[1] >= counts[0]))) {
                continue;
            }
            fill half = fill_of(body, sparsity, &halves[k], depth + 1);
            double times = alone ? (counts[0] + counts[1]) / counts[k] : 1;
            sum.entries += times * half.entries;
            sum.operations += times * half.operations;
            sum.largest_front = fmax(sum.largest_front, half.largest_front);
        }
    }
    pn_box around = widen(*box, sparsity->reach);
    double border = fmax(0, unknowns_in(body, sparsity, &around) - inside);
    sum.entries += slab * (slab / 2 + border);
    sum.operations += slab * (slab * slab / 3 + slab * border + border * border);
    sum.largest_front = fmax(sum.largest_front, slab + border);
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
    pn_box whole = sparsity->has_pressures ? widen(body->box, sparsity->reach) : body->box;
    fill factor = fill_of(body, sparsity, &whole, 0);
    entries = fmin(fmin(entries, unknowns * unknowns), 2 * factor.entries + unknowns);
    if (sparsity->has_pressures) {
        entries += 2 * unknowns * sparsity->row_entries / sparsity->per_node;
    }
    double front = factor.largest_front * factor.largest_front;
    double speed = 1 + 0.6 * (threads - 1);
    if (method == PN_METHOD_CHOLMOD) {
        return (pn_direct_cost){
            .matrix_entries = entries,
            .bytes = 19 * entries + 10 * factor.entries + 3 * front + 200 * unknowns,
            .seconds = 6e-8 * entries + 2e-8 * factor.entries + factor.operations / 4e10 / speed,
        };
    }
    return (pn_direct_cost){
        .matrix_entries = entries,
        .bytes = 24 * entries + 22 * factor.entries + 500 * unknowns +
                 (sparsity->has_pressures ? 38 : 29) * front,
        .seconds = 3e-7 * entries + 4e-8 * factor.entries + factor.operations / 2e10 / speed,
    };
}
