#include "solver/meshfree/body/family.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/list.h"
#include "solver/base/memory.h"
#include "solver/linear/dense.h"
#include "solver/problem/kernel.h"

constexpr double MOST_BONDS = 200000;
constexpr double ROUNDING = 1e-9; /* keeps the bonds of length δ when δ/h is whole */

double pn_family_size(const pn_level *level, int reach[3]) {
    int d = level->grid.dimension;
    double size = d == 2 ? M_PI : 4 * M_PI / 3;
    reach[2] = 0;
    for (int axis = 0; axis < d; axis++) {
        double cells = level->delta / pn_grid_spacing(&level->grid, axis) * (1 + ROUNDING);
        reach[axis] = (int)fmin(cells, MOST_BONDS);
        size *= fmax(cells, 1);
    }
    return size;
}

static bool is_forward(const int n[3]) {
    return n[0] ? n[0] > 0 : n[1] ? n[1] > 0 : n[2] > 0;
}

typedef enum bond_rank {
    NEAR,
    INNER,
    OUTER
} bond_rank;

static bond_rank rank_of(const int n[3], const int64_t cells[3]) {
    if (abs(n[0]) <= 1 && abs(n[1]) <= 1 && abs(n[2]) <= 1) {
        return NEAR;
    }
    return abs(n[0]) <= cells[0] && abs(n[1]) <= cells[1] && abs(n[2]) <= cells[2] ? INNER : OUTER;
}

/* Adds the bond with the share W0 = ρ r², if it is within the horizon. */
static void add_bond(pn_list *bonds, const pn_lattice *lattice, const pn_profile *profile,
                     double delta, const int n[3]) {
    double xi[3] = {n[0] * lattice->h[0], n[1] * lattice->h[1], n[2] * lattice->h[2]};
    double square = pn_dot(xi, xi);
    double r = sqrt(square) / delta;
    if (r > 1 + ROUNDING) {
        return;
    }
    r = r > 1 - ROUNDING ? 1 : r;
    pn_bond bond = {.offset = {n[0], n[1], n[2]}, .share = pn_profile_value(profile, r) * r * r};
    bond.step = pn_lattice_node(lattice, (int64_t[]){n[0], n[1], n[2]});
    for (int axis = 0; axis < 3; axis++) {
        bond.pull[axis] = xi[axis] / square;
    }
    for (int p = 0; p < pn_tensor_size(lattice->dimension); p++) {
        const int *ab = pn_strain_axes[lattice->dimension - 2][p];
        bond.dyad[p] = (ab[0] == ab[1] ? 1 : 2) * xi[ab[0]] * xi[ab[1]] / square;
    }
    pn_list_push(bonds, bond);
}

static bool list_bonds(pn_family *family, const pn_level *level, const pn_profile *profile) {
    pn_lattice lattice = pn_lattice_of(&level->grid);
    pn_family_size(level, family->reach);
    const int *reach = family->reach;
    pn_list bonds = {};
    int *ends[] = {&family->near_count, &family->inner_count, &family->count};
    for (bond_rank rank = NEAR; rank <= OUTER; rank++) {
        for (int i = 0; i <= reach[0]; i++) {
            for (int j = -reach[1]; j <= reach[1]; j++) {
                for (int k = -reach[2]; k <= reach[2]; k++) {
                    int n[3] = {i, j, k};
                    if (is_forward(n) && rank_of(n, level->grid.cells) == rank) {
                        add_bond(&bonds, &lattice, profile, level->delta, n);
                    }
                }
            }
        }
        *ends[rank] = (int)bonds.count;
    }
    family->bonds = bonds.items;
    family->words = (family->count + 63) / 64;
    return !bonds.incomplete;
}

/* ξ̂_i² ξ̂_j² for i <= j */
static void fourth_powers(const pn_bond *bond, int d, double powers[6]) {
    for (int p = 0; p < pn_tensor_size(d); p++) {
        powers[p] = bond->dyad[p] * bond->dyad[p] / (p < d ? 1 : 4);
    }
}

/* W = W0 Σ c_ij ξ̂_i² ξ̂_j², with the isotropic fourth moments. False if no positive W has them. */
static bool correct_shares(pn_family *family, int d) {
    int size = pn_tensor_size(d);
    double powers[6] = {};
    pn_dense moments;
    pn_dense_reset(&moments, size);
    for (int b = 0; b < family->count; b++) {
        fourth_powers(&family->bonds[b], d, powers);
        pn_dense_add(&moments, 2 * family->bonds[b].share, powers);
    }
    bool valid = pn_dense_factorize(&moments, 1e-10) == 0;
    double c[6];
    for (int p = 0; p < size; p++) {
        c[p] = (p < d ? 3.0 : 1.0) / (d * (d + 2));
    }
    pn_dense_solve(&moments, c);
    for (int b = 0; b < family->count; b++) {
        fourth_powers(&family->bonds[b], d, powers);
        double factor = 0;
        for (int p = 0; p < size; p++) {
            factor += c[p] * powers[p];
        }
        family->bonds[b].share *= factor;
        valid = valid && family->bonds[b].share >= 0 && isfinite(family->bonds[b].share);
    }
    return valid;
}

/* The weight of u_c(x + ξ) in ε_ab, divided by the central difference along i, falls on every
 * second offset between ξ and its mirror image. `bond_at` maps offsets to bonds. */
static void spread_bond(pn_family *family, const pn_lattice *lattice, const pn_box *offsets,
                        const int *bond_at, const pn_bond *bond, int sign) {
    int d = lattice->dimension;
    for (int l = 0; l < pn_link_count(d); l++) {
        pn_link link = pn_links[d - 2][l];
        const int *ab = pn_strain_axes[d - 2][link.strain];
        int c = link.gradient / d;
        int i = link.gradient % d;
        bool shear = ab[0] != ab[1];
        double f = d / 2.0 * ((d + 2) * bond->dyad[link.strain] / (shear ? 2 : 1) - !shear);
        double weight = bond->share * f * bond->pull[c] * lattice->h[i];
        weight *= (bond->offset[i] < 0 ? -1.0 : 1.0) / (shear && c != ab[0] && c != ab[1] ? 3 : 1);
        int64_t at[3] = {sign * bond->offset[0], sign * bond->offset[1], sign * bond->offset[2]};
        int n = abs(bond->offset[i]);
        for (at[i] = 1 - n; at[i] < n; at[i] += 2) {
            int target = bond_at[pn_box_offset(offsets, at)] - 1;
            if (target >= 0) {
                family->bonds[target].average[l] += weight;
                family->bonds[target].averages = true;
            }
        }
    }
}

pn_status pn_family_derive_averages(pn_family *family, const pn_level *level, pn_error *error) {
    pn_lattice lattice = pn_lattice_of(&level->grid);
    pn_box offsets = {.dimension = lattice.dimension};
    for (int axis = 0; axis < 3; axis++) {
        offsets.first[axis] = -family->reach[axis];
        offsets.count[axis] = 2 * family->reach[axis] + 1;
    }
    int *bond_at = pn_allocate(pn_box_size(&offsets), sizeof *bond_at);
    if (!bond_at) {
        return pn_fail_memory(error, "the bonds");
    }
    for (int b = 0; b < family->count; b++) {
        const int *n = family->bonds[b].offset;
        bond_at[pn_box_offset(&offsets, (int64_t[]){n[0], n[1], n[2]})] = b + 1;
    }
    for (int b = 0; b < family->count; b++) {
        spread_bond(family, &lattice, &offsets, bond_at, &family->bonds[b], 1);
        spread_bond(family, &lattice, &offsets, bond_at, &family->bonds[b], -1);
    }
    free(bond_at);
    return PN_OK;
}

/* Says which wider horizon would do, trying a few. */
static pn_status refuse_horizon(const pn_level *level, const pn_profile *profile, pn_error *error) {
    double h = pn_grid_largest_spacing(&level->grid);
    double ratio = level->delta / h;
    pn_level wider = *level;
    for (int attempt = 1; attempt <= 12; attempt++) {
        int reach[3];
        wider.delta = h * (floor(2 * ratio + ROUNDING) + attempt) / 2;
        if (pn_family_size(&wider, reach) > MOST_BONDS) {
            break;
        }
        pn_family trial = {};
        bool valid =
            list_bonds(&trial, &wider, profile) && correct_shares(&trial, level->grid.dimension);
        pn_family_clear(&trial);
        if (valid) {
            return pn_fail(error, PN_INVALID, "/horizon",
                           "the horizon, %g times the largest spacing, is too small for the "
                           "lattice: its bonds cannot make an isotropic solid. The ratio %g would "
                           "do, and 3 is usual",
                           ratio, wider.delta / h);
        }
    }
    return pn_fail(error, PN_INVALID, "/horizon",
                   "with this kernel, the bonds within a horizon of %g times the largest spacing "
                   "cannot make an isotropic solid. Use a wider horizon, a flatter kernel or more "
                   "equal spacings",
                   ratio);
}

pn_status pn_family_init(pn_family *family, const pn_level *level, pn_error *error) {
    *family = (pn_family){};
    double size = pn_family_size(level, family->reach);
    if (size > MOST_BONDS) {
        return pn_fail(error, PN_INVALID, "/horizon",
                       "each node would have about %.3g bonds, and the meshfree scheme takes at "
                       "most %.0f. Use a smaller horizon or more equal spacings",
                       size, MOST_BONDS);
    }
    pn_profile profile;
    pn_status status = pn_profile_open(&profile, level, error);
    if (status) {
        return status;
    }
    bool listed = list_bonds(family, level, &profile);
    if (listed && !correct_shares(family, level->grid.dimension)) {
        status = refuse_horizon(level, &profile, error);
    } else if (!listed) {
        status = pn_fail_memory(error, "the bonds");
    }
    pn_profile_close(&profile);
    return status;
}

void pn_family_clear(pn_family *family) {
    free(family->bonds);
    *family = (pn_family){};
}
