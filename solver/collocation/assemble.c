/* The matrices of the direct solvers, column by column from the stencils.
 *
 * The displacement form is A = -μB + (λ-μ) DᵀD. The paper's mixed form keeps p = (λ-μ)θ as an
 * unknown on every node that G reads. Here p is scaled so that the matrix is symmetric, its blocks
 * are alike in size whatever the units, and λ = μ merely uncouples them:
 *
 *     [ -μB   c Dᵀ ]      n = the size of μB's diagonal
 *     [ c D   ∓n   ]      c = sqrt(n |λ-μ|), and the sign is that of μ-λ
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/system.h"

/* Couples a node's unknowns (columns) to those at an offset (rows). */
typedef struct coupling {
    int64_t offset; /* in the system's box */
    double block[3][3];
} coupling;

typedef struct couplings {
    coupling *items;
    int64_t count;
} couplings;

typedef struct assembly {
    const pn_collocation *c;
    bool mixed;
    couplings bonds;
    couplings gradients; /* block[0][a] = c D_a(offset) */
    double pressure_diagonal;
    int64_t *node_numbers;     /* over the box; -1 for none */
    int64_t *pressure_numbers; /* as unknowns of the matrix */
    int64_t size;
} assembly;

static double dilatation_product(const pn_stencil *stencil, int a, int b, const int64_t offset[3]) {
    /* Σ_m D_a(m) D_b(m + offset), over the m at which neither vanishes */
    int64_t from[3];
    int64_t to[3];
    for (int axis = 0; axis < 3; axis++) {
        int64_t reach = stencil->offsets.count[axis] - 1;
        from[axis] = offset[axis] < 0 ? -reach - offset[axis] : -reach;
        to[axis] = offset[axis] > 0 ? reach - offset[axis] : reach;
    }
    double sum = 0;
    for (int64_t i = from[0]; i <= to[0]; i++) {
        for (int64_t j = from[1]; j <= to[1]; j++) {
            for (int64_t k = from[2]; k <= to[2]; k++) {
                int64_t shifted[3] = {i + offset[0], j + offset[1], k + offset[2]};
                sum += pn_folded_entry(stencil->dilatation[a], &stencil->offsets, 1U << a,
                                       (int64_t[3]){i, j, k}) *
                       pn_folded_entry(stencil->dilatation[b], &stencil->offsets, 1U << b, shifted);
            }
        }
    }
    return sum;
}

/* The blocks of the displacement rows, for offsets >= 0. */
typedef struct orthant {
    const assembly *work;
    pn_box offsets;
    double *entries[3][3];
} orthant;

static void fill_orthant(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const orthant *blocks = data;
    const pn_stencil *stencil = &blocks->work->c->stencil;
    pn_lame lame = blocks->work->c->level->lame;
    for (int64_t j = begin; j < end; j++) {
        int64_t offset[3];
        pn_box_index(&blocks->offsets, j, offset);
        for (int a = 0; a < blocks->offsets.dimension; a++) {
            for (int b = 0; b <= a; b++) {
                bool vanishes = a != b && (offset[a] == 0 || offset[b] == 0);
                double value = -lame.mu * pn_stencil_bond(stencil, a, b, offset);
                if (!blocks->work->mixed && !vanishes) {
                    value += (lame.lambda - lame.mu) * dilatation_product(stencil, a, b, offset);
                }
                blocks->entries[a][b][j] = value;
            }
        }
    }
}

static pn_box both_signs(pn_box offsets) {
    for (int axis = 0; axis < offsets.dimension; axis++) {
        offsets.first[axis] = 1 - offsets.count[axis];
        offsets.count[axis] = 2 * offsets.count[axis] - 1;
    }
    return offsets;
}

/* Lists the blocks that are not zero, in the order of their offsets. */
static bool list_couplings(couplings *list, const orthant *blocks, bool gradient, double scale) {
    const pn_box *box = &blocks->work->c->box;
    int d = box->dimension;
    pn_box offsets = both_signs(blocks->offsets);
    list->items = pn_allocate(pn_box_size(&offsets), sizeof *list->items);
    for (int64_t j = 0; list->items && j < pn_box_size(&offsets); j++) {
        int64_t offset[3];
        pn_box_index(&offsets, j, offset);
        coupling item = {pn_box_offset(box, offset) - pn_box_offset(box, (int64_t[3]){})};
        bool any = false;
        for (int k = 0; k < (gradient ? d : d * d); k++) {
            int a = k / d;
            int b = k % d;
            unsigned odd_axes = gradient ? 1U << b : pn_odd_axes(a, b);
            item.block[a][b] =
                scale * pn_folded_entry(blocks->entries[a][b], &blocks->offsets, odd_axes, offset);
            any = any || item.block[a][b] != 0;
        }
        list->items[list->count] = item;
        list->count += any;
    }
    return list->items;
}

static pn_status find_couplings(assembly *work) {
    const pn_collocation *c = work->c;
    pn_context *context = c->system.context;
    int d = c->box.dimension;
    orthant blocks = {work, c->stencil.offsets};
    for (int axis = 0; axis < d; axis++) {
        int64_t count = (work->mixed ? 1 : 2) * (blocks.offsets.count[axis] - 1) + 1;
        blocks.offsets.count[axis] =
            (int64_t)fmin((double)count, (double)c->unknowns.box.count[axis]);
    }
    int64_t size = pn_box_size(&blocks.offsets);
    double *entries = pn_allocate(size * 9, sizeof *entries);
    if (!entries) {
        return pn_fail_memory(&context->error, "the matrix");
    }
    for (int k = 0; k < 9; k++) {
        blocks.entries[k / 3][k % 3] = entries + size * (k / 3 >= k % 3 ? k : k % 3 * 3 + k / 3);
    }
    pn_status status = pn_context_for(context, size, 16, fill_orthant, &blocks);
    bool whole = list_couplings(&work->bonds, &blocks, false, 1);
    free(entries);
    if (work->mixed) {
        pn_lame lame = c->level->lame;
        double diagonal = -lame.mu * c->stencil.bond[0][0][0];
        orthant gradient = {work, c->stencil.offsets};
        memcpy(gradient.entries[0], c->stencil.dilatation, sizeof c->stencil.dilatation);
        work->pressure_diagonal = lame.lambda > lame.mu ? -diagonal : diagonal;
        whole = whole && list_couplings(&work->gradients, &gradient, true,
                                        sqrt(diagonal) * sqrt(fabs(lame.lambda - lame.mu)));
    }
    return whole ? status : pn_fail_memory(&context->error, "the matrix");
}

static void number_unknowns(assembly *work) {
    const pn_collocation *c = work->c;
    int64_t nodes = pn_box_size(&c->box);
    int64_t count = 0;
    for (int64_t k = 0; k < nodes; k++) {
        bool unknown = c->roles[k] == PN_NODE_TARGET;
        work->node_numbers[k] = unknown ? count++ : -1;
        for (int64_t j = 0; unknown && j < work->gradients.count; j++) {
            work->pressure_numbers[k + work->gradients.items[j].offset] = 1;
        }
    }
    work->size = c->system.size;
    for (int64_t k = 0; k < nodes; k++) {
        work->pressure_numbers[k] = work->pressure_numbers[k] ? work->size++ : -1;
    }
}

/* Counts the entries, and writes them too once the matrix has room. */
typedef struct writer {
    pn_matrix *matrix;
    int64_t entries;
} writer;

static void put(writer *out, int64_t row, double value) {
    if (out->matrix->rows) {
        out->matrix->rows[out->entries] = row;
        out->matrix->values[out->entries] = value;
    }
    out->entries++;
}

static void end_column(const assembly *work, writer *out, int64_t column, int64_t node) {
    if (!out->matrix->rows) {
        return;
    }
    int64_t index[3];
    pn_box_index(&work->c->box, node, index);
    for (int axis = 0; axis < 3; axis++) {
        out->matrix->nodes[column][axis] = (int32_t)index[axis];
    }
    out->matrix->starts[column + 1] = out->entries;
}

static void write_displacement_column(const assembly *work, writer *out, int64_t node, int b) {
    int d = work->c->box.dimension;
    int64_t column = work->node_numbers[node] * d + b;
    for (int64_t j = work->mixed ? 0 : work->bonds.count / 2; j < work->bonds.count; j++) {
        const coupling *bond = &work->bonds.items[j];
        int64_t first = work->node_numbers[node + bond->offset] * d;
        for (int a = 0; first >= 0 && a < d; a++) {
            if (bond->block[a][b] != 0 && (work->mixed || first + a >= column)) {
                put(out, first + a, bond->block[a][b]);
            }
        }
    }
    for (int64_t j = 0; j < work->gradients.count; j++) {
        const coupling *gradient = &work->gradients.items[j];
        if (gradient->block[0][b] != 0) {
            put(out, work->pressure_numbers[node + gradient->offset], -gradient->block[0][b]);
        }
    }
    end_column(work, out, column, node);
}

static void write_pressure_column(const assembly *work, writer *out, int64_t node) {
    int d = work->c->box.dimension;
    for (int64_t j = 0; j < work->gradients.count; j++) {
        const coupling *gradient = &work->gradients.items[j];
        int64_t first = work->node_numbers[node + gradient->offset] * d;
        for (int a = 0; first >= 0 && a < d; a++) {
            if (gradient->block[0][a] != 0) {
                put(out, first + a, gradient->block[0][a]);
            }
        }
    }
    put(out, work->pressure_numbers[node], work->pressure_diagonal);
    end_column(work, out, work->pressure_numbers[node], node);
}

static int64_t write_columns(const assembly *work, pn_matrix *matrix) {
    writer out = {matrix, 0};
    int64_t nodes = pn_box_size(&work->c->box);
    for (int64_t node = 0; node < nodes; node++) {
        for (int b = 0; work->node_numbers[node] >= 0 && b < work->c->box.dimension; b++) {
            write_displacement_column(work, &out, node, b);
        }
    }
    for (int64_t node = 0; node < nodes; node++) {
        if (work->pressure_numbers[node] >= 0) {
            write_pressure_column(work, &out, node);
        }
    }
    return out.entries;
}

pn_status pn_collocation_assemble(pn_system *system, pn_form form, pn_matrix *matrix) {
    assembly work = {.c = (const pn_collocation *)system, .mixed = form == PN_FORM_MIXED};
    pn_error *error = &system->context->error;
    *matrix = (pn_matrix){};
    work.node_numbers = pn_allocate(pn_box_size(&work.c->box), sizeof(int64_t));
    work.pressure_numbers = pn_allocate(pn_box_size(&work.c->box), sizeof(int64_t));
    pn_status status = work.node_numbers && work.pressure_numbers
                           ? find_couplings(&work)
                           : pn_fail_memory(error, "the matrix");
    if (status == PN_OK) {
        number_unknowns(&work);
        status = pn_matrix_allocate(matrix, work.size, write_columns(&work, matrix), error);
    }
    if (status == PN_OK) {
        write_columns(&work, matrix);
    }
    free(work.pressure_numbers);
    free(work.node_numbers);
    free(work.gradients.items);
    free(work.bonds.items);
    return status;
}
