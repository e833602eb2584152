#include "solver/meshfree/mechanics/convolved.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/state.h"

enum {
    FEWEST_BONDS = 50 /* with fewer, as up to ratio 2, the sums by pairs are as fast */
};

/* The share of a block's pairs that may have severed bonds. */
constexpr double MOST_SEVERED = 0.5;

static int axes_of_dyad(int p) {
    return 1 << pn_strain_axes[1][p][0] ^ 1 << pn_strain_axes[1][p][1];
}

static pn_coupling couple_average(const pn_bond *bond, int l) {
    pn_link link = pn_links[1][l];
    int odd = axes_of_dyad(link.strain) ^ 1 << link.gradient / 3 ^ 1 << link.gradient % 3;
    return (pn_coupling){link.gradient, link.strain, odd, bond->average[l]};
}

static pn_coupling transposed(pn_coupling coupling) {
    return (pn_coupling){coupling.output, coupling.field, coupling.odd, coupling.weight};
}

static pn_coupling couple_dual(const pn_bond *bond, int l) {
    return transposed(couple_average(bond, l));
}

static pn_coupling couple_pressure(const pn_bond *bond, int c) {
    return (pn_coupling){0, c, 1 << c, bond->share * bond->pull[c]};
}

static pn_coupling couple_strain(const pn_bond *bond, int i) {
    int p = i / 3;
    int c = i % 3;
    return (pn_coupling){p, c, axes_of_dyad(p) ^ 1 << c,
                         bond->share * bond->pull[c] * bond->dyad[p]};
}

/* The nine of the bonds' force, and then those of `moments`, transposed. */
static pn_coupling couple_stretch(const pn_bond *bond, int i, pn_coupler *moments) {
    if (i < 9) {
        double weight = bond->share * bond->pull[i / 3] * bond->pull[i % 3];
        return (pn_coupling){i / 3, i % 3, 1 << i / 3 ^ 1 << i % 3, weight};
    }
    pn_coupling coupling = transposed(moments(bond, i - 9));
    coupling.output += 3;
    return coupling;
}

static pn_coupling couple_bulk(const pn_bond *bond, int i) {
    return couple_stretch(bond, i, couple_pressure);
}

static pn_coupling couple_skin(const pn_bond *bond, int i) {
    return couple_stretch(bond, i, couple_strain);
}

/* ξ̂ = |ξ| P, and |ξ|² = 1 / P·P. */
static pn_coupling couple_volume(const pn_bond *bond, int i) {
    if (i < PN_OWN_SECOND) {
        pn_coupling average = couple_average(bond, i);
        return (pn_coupling){0, i, average.odd, average.weight};
    }
    int degree = i < PN_OWN_THIRD ? 2 : i < PN_OWN_FOURTH ? 3 : 4;
    int index = i - (int[]){PN_OWN_SECOND, PN_OWN_THIRD, PN_OWN_FOURTH}[degree - 2];
    int across = 0;
    while (pn_moment_index(across + 1, 0) <= index) {
        across++;
    }
    int z = index - pn_moment_index(across, 0);
    int powers[3] = {degree - across, across - z, z};
    pn_coupling coupling = {0, i, 0, bond->share * pow(pn_dot(bond->pull, bond->pull), 2 - degree)};
    for (int axis = 0; axis < 3; axis++) {
        coupling.odd |= powers[axis] % 2 << axis;
        coupling.weight *= pow(bond->pull[axis], powers[axis]);
    }
    return coupling;
}

static bool make_sums(pn_convolved *convolved, const pn_body *body) {
    static const struct {
        pn_coupler *couple;
        int count;
    } SUMS[PN_SUM_COUNT] = {
        [PN_SUM_AVERAGE] = {couple_average, PN_MAX_LINKS},
        [PN_SUM_DUAL] = {couple_dual, PN_MAX_LINKS},
        [PN_SUM_BULK] = {couple_bulk, 9 + 3},
        [PN_SUM_SKIN] = {couple_skin, 9 + 18},
        [PN_SUM_PRESSURE] = {couple_pressure, 3},
        [PN_SUM_STRAIN] = {couple_strain, 18},
        [PN_SUM_VOLUME] = {couple_volume, PN_OWN_TERMS},
    };
    for (int sum = 0; sum < PN_SUM_COUNT; sum++) {
        if (!pn_convolution_init(&convolved->sums[sum], &body->family, &body->lattice,
                                 SUMS[sum].couple, SUMS[sum].count)) {
            return false;
        }
    }
    for (int i = 0; i < 3 * body->family.count; i++) {
        const pn_bond *bond = &body->family.bonds[i / 3];
        convolved->bulk_moments[i % 3] += 2 * bond->share * bond->pull[i % 3] * bond->pull[i % 3];
    }
    convolved->run_blocks = pn_convolution_run_blocks(&convolved->sums[0]);
    return true;
}

static bool slots_fit(const pn_convolved *convolved) {
    bool fit = true;
    for (int sum = 0; sum < PN_SUM_COUNT; sum++) {
        fit = fit && convolved->sums[sum].slot_count <= PN_MOST_SLOTS;
    }
    return fit;
}

static bool list_indices(pn_convolved *convolved, const pn_lattice *lattice) {
    int64_t count = lattice->stride[0] + (int64_t)PN_SPAN * PN_BLOCK;
    double *indices = convolved->indices[0] = pn_allocate(2 * count, sizeof *indices);
    for (int64_t i = 0; indices && i < count; i++) {
        int64_t line = i % lattice->stride[0] / lattice->stride[1];
        indices[i] = (double)line;
        indices[count + i] = (double)(i % lattice->stride[1]);
    }
    convolved->indices[1] = indices ? indices + count : nullptr;
    return indices;
}

/* The skin's stress and strain make rows only beside the skin, along x and y. The skin's average
 * needs rows only above and below it, along z. */
static bool mark_sources(pn_operator *op) {
    enum {
        BESIDE = 1,
        ABOVE = 2
    };
    const pn_body *body = &op->model->body;
    const int *reach = body->family.reach;
    int64_t blocks = op->block_count + 2;
    uint8_t *bits = op->convolved.source_bits = pn_allocate(2 * blocks, 1);
    uint8_t *marks = pn_allocate(body->lattice.size, 1);
    if (!bits || !marks) {
        free(marks);
        return false;
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        marks[node] = body->flags[node] & PN_SKIN;
    }
    pn_lattice_dilate(&body->lattice, (int[]){reach[0], reach[1], 0}, PN_SKIN, BESIDE, marks);
    pn_lattice_dilate(&body->lattice, (int[]){0, 0, op->average_reach[2]}, PN_SKIN, ABOVE, marks);
    uint8_t *beside = bits + 1;
    uint8_t *above = beside + blocks;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        beside[node / PN_BLOCK] |= (uint8_t)(((marks[node] & BESIDE) != 0) << node % PN_BLOCK);
        above[node / PN_BLOCK] |= (uint8_t)(((marks[node] & ABOVE) != 0) << node % PN_BLOCK);
    }
    op->convolved.sources[PN_SUM_DUAL] = op->convolved.sources[PN_SUM_STRAIN] = beside;
    op->convolved.sources[PN_SUM_AVERAGE] = above;
    free(marks);
    return true;
}

/* By axis and by the offset along it: the block's active nodes from which it stays in the box. */
typedef struct room {
    uint8_t lanes[3][2 * PN_MOST_SHIFT + 1];
} room;

static room find_room(const pn_operator *op, int64_t block) {
    const pn_body *body = &op->model->body;
    room found = {{{0}}};
    pn_walk at = pn_walk_from(&body->lattice, (pn_node)(block * PN_BLOCK));
    for (int lane = 0; lane < PN_BLOCK && at.more; lane++, pn_walk_on(&at)) {
        for (int axis = 0; op->volume[at.node] > 0 && axis < 3; axis++) {
            for (int n = -body->family.reach[axis]; n <= body->family.reach[axis]; n++) {
                bool stays =
                    (uint64_t)(at.index[axis] + n) <= (uint64_t)body->lattice.grid.cells[axis];
                found.lanes[axis][PN_MOST_SHIFT + n] |= (uint8_t)(stays << lane);
            }
        }
    }
    return found;
}

/* False if the block is better done by pairs. */
static bool find_severed(const pn_operator *op, int64_t block, pn_skin_block *record) {
    const pn_body *body = &op->model->body;
    const pn_presence *bonded = pn_pairs_table(&op->pairs, block);
    room within = find_room(op, block);
    record->severed_count = 0;
    for (int i = 0; i < op->pairs.count; i++) {
        const pn_bond *bond = &body->family.bonds[op->pairs.sorted[i].bond];
        pn_presence severed = {{0}};
        for (int side = 0, sign = 1; side < 2; side++, sign = -1) {
            unsigned lanes = UINT8_MAX;
            for (int axis = 0; axis < 3; axis++) {
                lanes &= within.lanes[axis][PN_MOST_SHIFT + sign * bond->offset[axis]];
            }
            lanes &= body->materials.region_count > 0 ? UINT8_MAX : ~bonded[i].sides[side];
            for (; lanes; lanes &= lanes - 1) {
                int lane = __builtin_ctz(lanes);
                pn_node node = (pn_node)(block * PN_BLOCK + lane);
                if (!pn_body_has(body, node + sign * bond->step, PN_ACTIVE)) {
                    continue;
                }
                if (!pn_body_alike(body, node, node + sign * bond->step)) {
                    return false;
                }
                severed.sides[side] |= (uint8_t)(1U << lane & ~bonded[i].sides[side]);
            }
        }
        record->severed[i] = severed;
        record->severed_count += severed.sides[0] || severed.sides[1];
    }
    return (double)record->severed_count <= MOST_SEVERED * op->pairs.count;
}

static size_t record_size(int pairs) {
    size_t words = ((size_t)pairs * sizeof(pn_presence) + sizeof(double) - 1) / sizeof(double);
    return sizeof(pn_skin_block) + words * sizeof(double);
}

/* False if memory ran out. */
static bool record_skin(pn_operator *op, int64_t block, pn_skin_block *record) {
    pn_convolved *convolved = &op->convolved;
    double sums[PN_OWN_TERMS][PN_RUN_NODES];
    pn_block_run run = {op, block, 1, true};
    pn_best_kernels()->convolve(&run, PN_SUM_VOLUME, &op->volume, nullptr, sums);
    for (int i = 0; i < PN_OWN_TERMS; i++) {
        for (int lane = 0; lane < PN_BLOCK; lane++) {
            record->own[i][lane] = op->volume[block * PN_BLOCK + lane] > 0 ? sums[i][lane] : 0;
        }
    }
    size_t size = record_size(record->severed_count ? op->pairs.count : 0);
    const pn_pool_entry *entry = pn_pool_add(&convolved->skin_records, record, size, 0);
    convolved->skin[block] = entry ? (const pn_skin_block *)entry->words : nullptr;
    return entry;
}

bool pn_convolving_pays(int dimension, double bonds, const int reach[3]) {
    return dimension == 3 && bonds >= FEWEST_BONDS && reach[0] <= PN_MOST_SHIFT &&
           reach[1] <= PN_MOST_SHIFT && reach[2] <= PN_MOST_SHIFT;
}

bool pn_convolved_init(pn_operator *op) {
    const pn_body *body = &op->model->body;
    pn_convolved *convolved = &op->convolved;
    if (body->moduli ||
        !pn_convolving_pays(body->lattice.dimension, 2 * op->pairs.count, body->family.reach)) {
        return true;
    }
    if (!make_sums(convolved, body) || !list_indices(convolved, &body->lattice) ||
        !mark_sources(op)) {
        return false;
    }
    convolved->skin = pn_allocate(op->block_count, sizeof(const pn_skin_block *));
    pn_skin_block *record = calloc(1, record_size(op->pairs.count));
    bool is_whole = convolved->skin && record;
    bool fit = slots_fit(convolved);
    for (int64_t block = 0; is_whole && fit && block < op->block_count; block++) {
        bool is_skin = op->blocks[block] & PN_BLOCK_SKIN;
        if (op->blocks[block] && (!is_skin || find_severed(op, block, record))) {
            op->blocks[block] |= PN_BLOCK_CONVOLVED;
            is_whole = !is_skin || record_skin(op, block, record);
        }
    }
    free(record);
    return is_whole;
}

void pn_convolved_clear(pn_convolved *convolved) {
    for (int sum = 0; sum < PN_SUM_COUNT; sum++) {
        pn_convolution_clear(&convolved->sums[sum]);
    }
    pn_pool_clear(&convolved->skin_records);
    free((void *)convolved->skin);
    free(convolved->source_bits);
    free(convolved->indices[0]);
    *convolved = (pn_convolved){};
}
