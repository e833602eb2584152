#include "solver/collocation/integrand.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/result/spline.h"

enum {
    LANES = PN_INTEGRAND_LANES,
    WIDTH = PN_MAX_BASIS_WIDTH,
    MIXED = 3,
    DILATATION = 6
};

/* One axis's factor of a product, at the nodes first to first + count - 1. */
typedef struct factor {
    int64_t first;
    int count;
    double even[WIDTH];
    double odd[WIDTH];
} factor;

static const factor ABSENT_AXIS = {.count = 1, .even = {1}};

pn_cell_basis pn_spline_basis(void) {
    pn_cell_basis basis = {.first = -1, .width = 4};
    for (int k = 0; k < 16; k++) {
        basis.pieces[k % 4][k / 4] = pn_spline_pieces[k / 4][k % 4];
    }
    return basis;
}

pn_cell_basis pn_lagrange_basis(void) {
    pn_cell_basis basis = {.first = -(WIDTH / 2), .width = WIDTH};
    for (int k = 0; k < WIDTH; k++) {
        basis.pieces[0][k] = 1;
        for (int other = 0; other < WIDTH; other++) {
            for (int p = WIDTH - 1; other != k && p >= 0; p--) {
                double lower = p > 0 ? basis.pieces[p - 1][k] : 0;
                basis.pieces[p][k] =
                    (lower - (basis.first + other) * basis.pieces[p][k]) / (k - other);
            }
        }
    }
    return basis;
}

double pn_reach(const pn_level *level, int axis) {
    double reach = level->delta / pn_grid_spacing(&level->grid, axis);
    return fabs(reach - round(reach)) < 1e-12 * reach ? round(reach) : reach;
}

static int64_t last_cell(const pn_level *level, int axis) {
    return (int64_t)fmax(0, ceil(pn_reach(level, axis)) - 1);
}

pn_box pn_basis_offsets(const pn_cell_basis *basis, const pn_level *level) {
    pn_box offsets = {.dimension = level->grid.dimension, .count = {1, 1, 1}};
    for (int axis = 0; axis < offsets.dimension; axis++) {
        offsets.count[axis] = last_cell(level, axis) + basis->first + basis->width;
    }
    return offsets;
}

/* The lane of B_ab, for a != b. */
static int mixed_lane(int a, int b) {
    return MIXED + a + b - 1;
}

pn_status pn_integrand_open(pn_integrand *integrand, const pn_cell_basis *basis,
                            const pn_level *level, pn_error *error) {
    *integrand = (pn_integrand){.basis = basis, .delta = level->delta};
    integrand->offsets = pn_basis_offsets(basis, level);
    for (int a = 0; a < level->grid.dimension; a++) {
        integrand->per_cell[a] = 1 / pn_grid_spacing(&level->grid, a);
        integrand->last_cell[a] = last_cell(level, a);
        integrand->is_odd[a][DILATATION + a] = 1;
        for (int b = 0; b < a; b++) {
            integrand->is_odd[a][mixed_lane(a, b)] = 1;
            integrand->is_odd[b][mixed_lane(a, b)] = 1;
        }
    }
    integrand->sums = pn_allocate(pn_box_size(&integrand->offsets), sizeof *integrand->sums);
    return integrand->sums ? PN_OK : pn_fail_memory(error, "the stencil");
}

void pn_integrand_close(pn_integrand *integrand) {
    free(integrand->sums);
    integrand->sums = nullptr;
}

/* The even and odd parts at t in a cell, leaving out the powers below `lowest` and dividing by
 * t^lowest. */
static factor fold(const pn_cell_basis *basis, int64_t cell, double t, int lowest) {
    int64_t first = cell + basis->first;
    double values[WIDTH] = {};
    for (int p = basis->width - 1; p >= lowest; p--) {
        for (int k = 0; k < WIDTH; k++) {
            values[k] = values[k] * t + 0.5 * basis->pieces[p][k];
        }
    }
    int zero = first > 0 ? 0 : (int)-first; /* the place of the first node >= 0 */
    factor parts;
    parts.first = first + zero;
    parts.count = basis->width - zero;
    for (int k = 0; k < parts.count; k++) {
        double mirror = first <= 0 && k <= zero ? values[zero - k] : 0;
        parts.even[k] = values[zero + k] + mirror;
        parts.odd[k] = values[zero + k] - mirror;
    }
    return parts;
}

/* sums[j][lane] += scales[lane] Π_axis (the even or the odd factor, as the lane has it) */
static void add_products(pn_integrand *integrand, const factor factors[3],
                         const double scales[LANES]) {
    double lanes[3][WIDTH][LANES];
    for (int axis = 0; axis < 3; axis++) {
        for (int k = 0; k < factors[axis].count; k++) {
            double even = factors[axis].even[k];
            double odd = factors[axis].odd[k];
#pragma omp simd
            for (int lane = 0; lane < LANES; lane++) {
                double is_odd = integrand->is_odd[axis][lane];
                lanes[axis][k][lane] = is_odd * odd + (1 - is_odd) * even;
            }
        }
    }
    const int64_t *count = integrand->offsets.count;
    for (int i = 0; i < factors[0].count; i++) {
        for (int j = 0; j < factors[1].count; j++) {
            int64_t row = (factors[0].first + i) * count[1] + factors[1].first + j;
            double (*sums)[LANES] = integrand->sums + row * count[2] + factors[2].first;
            for (int k = 0; k < factors[2].count; k++) {
#pragma omp simd
                for (int lane = 0; lane < LANES; lane++) {
                    sums[k][lane] +=
                        scales[lane] * lanes[0][i][lane] * lanes[1][j][lane] * lanes[2][k][lane];
                }
            }
        }
    }
}

static void set_odd_scales(double scales[LANES], const double direction[3], double weight) {
    for (int a = 0; a < 3; a++) {
        scales[DILATATION + a] = weight * direction[a];
        for (int b = 0; b < a; b++) {
            scales[mixed_lane(a, b)] = weight * direction[a] * direction[b];
        }
    }
}

/* In the first cell Πe - Πe(0) would cancel, and |s| may be zero. There e - e(0) has the factor t²
 * and o the factor t, which are divided out by hand, and the difference of products telescopes:
 * Πe - Πe(0) = Σ_i (e_i - e_i(0)) Π_{l<i} e_l Π_{l>i} e_l(0). */
static void add_near(pn_integrand *integrand, const double direction[3], const double t[3],
                     double share) {
    int dimension = integrand->offsets.dimension == 3 ? 3 : 2;
    factor factors[3] = {ABSENT_AXIS, ABSENT_AXIS, ABSENT_AXIS};
    for (int axis = 0; axis < dimension; axis++) {
        factors[axis] = fold(integrand->basis, 0, 0, 0);
    }
    for (int axis = 0; axis < dimension; axis++) {
        double slope = direction[axis] * integrand->per_cell[axis]; /* t / |s| */
        double scales[LANES] = {};
        for (int a = 0; a < dimension; a++) {
            scales[a] = share * direction[a] * direction[a] * slope * slope;
        }
        factors[axis] = fold(integrand->basis, 0, t[axis], 2);
        add_products(integrand, factors, scales);

        factor divided = fold(integrand->basis, 0, t[axis], 1);
        factors[axis] = fold(integrand->basis, 0, t[axis], 0);
        for (int k = 0; k < divided.count; k++) {
            factors[axis].odd[k] = slope * divided.odd[k];
        }
    }
    double scales[LANES] = {};
    set_odd_scales(scales, direction, share);
    add_products(integrand, factors, scales);
}

static void add_far(pn_integrand *integrand, const double direction[3], const double t[3],
                    double share, double length) {
    factor factors[3] = {ABSENT_AXIS, ABSENT_AXIS, ABSENT_AXIS};
    double scales[LANES] = {};
    double unit[3] = {}; /* ŝ / |s| */
    for (int axis = 0; axis < (integrand->offsets.dimension == 3 ? 3 : 2); axis++) {
        int64_t cell = (int64_t)t[axis];
        cell = cell < integrand->last_cell[axis] ? cell : integrand->last_cell[axis];
        factors[axis] = fold(integrand->basis, cell, t[axis] - (double)cell, 0);
        unit[axis] = direction[axis] / length;
        scales[axis] = share * unit[axis] * unit[axis];
        integrand->centre[axis] += scales[axis];
    }
    set_odd_scales(scales, unit, share);
    add_products(integrand, factors, scales);
}

PN_VECTORISED [[gnu::flatten]] void pn_integrand_add(void *data, const double direction[3],
                                                     double r, double share) {
    pn_integrand *integrand = data;
    double length = r * integrand->delta;
    double t[3];
    for (int axis = 0; axis < 3; axis++) {
        t[axis] = length * direction[axis] * integrand->per_cell[axis];
    }
    integrand->shares += share;
    if (t[0] < 1 && t[1] < 1 && t[2] < 1) {
        add_near(integrand, direction, t, share);
    } else {
        add_far(integrand, direction, t, share, length);
    }
}

static double *copy_lane(const pn_integrand *integrand, int lane, double scale) {
    int64_t size = pn_box_size(&integrand->offsets);
    double *entries = pn_allocate(size, sizeof *entries);
    for (int64_t j = 0; entries && j < size; j++) {
        entries[j] = scale * integrand->sums[j][lane] / integrand->shares;
    }
    return entries;
}

pn_status pn_integrand_collect(pn_integrand *integrand, pn_stencil *stencil, pn_error *error) {
    int d = integrand->offsets.dimension;
    if (!(integrand->shares > 0 && isfinite(integrand->shares))) {
        return pn_fail(error, PN_INVALID, "/kernel", "the kernel is not finite inside the horizon");
    }
    factor at_zero[3] = {ABSENT_AXIS, ABSENT_AXIS, ABSENT_AXIS};
    double scales[LANES] = {};
    for (int axis = 0; axis < d; axis++) {
        at_zero[axis] = fold(integrand->basis, 0, 0, 0);
        scales[axis] = -integrand->centre[axis];
    }
    add_products(integrand, at_zero, scales);

    *stencil = (pn_stencil){.offsets = integrand->offsets};
    bool whole = true;
    for (int a = 0; a < d; a++) {
        stencil->dilatation[a] = copy_lane(integrand, DILATATION + a, d);
        for (int b = 0; b <= a; b++) {
            double *bond = copy_lane(integrand, a == b ? a : mixed_lane(a, b), 2 * d * (d + 2));
            stencil->bond[a][b] = bond;
            stencil->bond[b][a] = bond;
            whole = whole && bond && stencil->dilatation[a];
        }
    }
    if (!whole) {
        pn_stencil_clear(stencil);
        return pn_fail_memory(error, "the stencil");
    }
    return PN_OK;
}
