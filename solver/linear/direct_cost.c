/* Eliminating a slab of s unknowns that borders b later ones fills a dense trapezoid:
 * s²/2 + s b entries, for s³/3 + s² b + s b² operations. */
#include "solver/linear/direct_cost.h"

#include <math.h>

#include "solver/base/rates.h"
#include "solver/linear/dissection.h"

/* Below this depth one half stands for both. */
enum {
    FULL_DEPTH = 8
};

/* Pressures lie up to a reach outside the body, so they are this much denser than its nodes. */
constexpr double PRESSURE_SPREAD = 1.2;

/* A row near the boundary is shorter. One that filled a box would lose reach (reach + 1) / count
 * entries along an axis, on average; one that fills a ball loses about this share of that. */
constexpr double BALL_LOSS = 0.85;

constexpr double ENTRY_BYTES = sizeof(int64_t) + sizeof(double);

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
    double density = fmin(1, PRESSURE_SPREAD * near / pn_occupancy_count(&solid, &around));
    return unknowns + density * pn_occupancy_count(&reached, part);
}

static fill fill_of(const pn_occupancy *body, const pn_sparsity *sparsity, const pn_box *box,
                    int depth) {
    fill sum = {};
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
        double count = (double)body->box.count[axis];
        double reach = fmin((double)sparsity->reach[axis], count - 1);
        entries *= (2 * reach + 1 - BALL_LOSS * reach * (reach + 1) / count) /
                   (2 * (double)sparsity->reach[axis] + 1);
    }
    pn_box whole = sparsity->has_pressures ? widen(body->box, sparsity->reach) : body->box;
    fill factor = fill_of(body, sparsity, &whole, 0);
    entries = fmin(fmin(entries, unknowns * unknowns), 2 * factor.entries + unknowns);
    if (sparsity->has_pressures) {
        entries += 2 * unknowns * sparsity->row_entries / sparsity->per_node;
    }
    pn_factorization_rates rates =
        method == PN_METHOD_CHOLMOD ? PN_CHOLMOD_RATES : PN_UMFPACK_RATES;
    if (sparsity->has_pressures) {
        rates.front_copies = PN_MIXED_FRONT_COPIES;
    }
    double words = rates.factor_copies * factor.entries +
                   rates.front_copies * factor.largest_front * factor.largest_front +
                   rates.unknown_words * unknowns;
    double dense_seconds = rates.operation_seconds * factor.operations;
    return (pn_direct_cost){
        .matrix_entries = entries,
        .bytes = rates.matrix_copies * ENTRY_BYTES * entries + sizeof(double) * words,
        .seconds = rates.entry_seconds * entries + rates.fill_seconds * factor.entries +
                   dense_seconds / pn_speedup(threads, PN_BLAS_EFFICIENCY),
    };
}
