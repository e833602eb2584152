#include "solver/meshfree/mechanics/operator.h"

#include <stdlib.h>

#include "solver/base/memory.h"

/* Arrays are aligned to a block, so that a block's own values lie in one line of the cache. The
 * allocation's own address is kept just before them. */
double *pn_operator_allocate(const pn_operator *op, int count) {
    double *memory = pn_allocate(count * op->pitch + op->padding + PN_BLOCK, sizeof *memory);
    if (!memory) {
        return nullptr;
    }
    double *aligned = memory + PN_BLOCK - (uintptr_t)memory / sizeof *memory % PN_BLOCK;
    ((double **)aligned)[-1] = memory;
    return aligned + op->padding;
}

void pn_operator_free(const pn_operator *op, double *arrays) {
    if (arrays) {
        free(((double **)(arrays - op->padding))[-1]);
    }
}

/* A central difference reaches one plane beyond the box, and a convolution one span. An odd pitch,
 * in blocks, keeps the arrays from competing for the same sets of the cache. */
static void lay_out(pn_operator *op) {
    const pn_lattice *lattice = &op->model->body.lattice;
    int64_t padding_blocks = lattice->stride[0] / PN_BLOCK + 2 + PN_SPAN;
    op->block_count = (lattice->size + PN_BLOCK - 1) / PN_BLOCK;
    op->padding = padding_blocks * PN_BLOCK;
    op->pitch = ((op->block_count + padding_blocks) | 1) * PN_BLOCK;
}

static void find_average_reach(pn_operator *op) {
    const pn_family *family = &op->model->body.family;
    for (const pn_bond *bond = family->bonds; bond < family->bonds + family->count; bond++) {
        for (int axis = 0; bond->averages && axis < 3; axis++) {
            if (abs(bond->offset[axis]) > op->average_reach[axis]) {
                op->average_reach[axis] = abs(bond->offset[axis]);
            }
        }
    }
}

static void set_coefficients(pn_operator *op) {
    const pn_body *body = &op->model->body;
    int d = body->lattice.dimension;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            pn_lame lame = pn_body_lame(body, node);
            double volume = op->model->cells.volumes[node] * body->lattice.cell_volume;
            op->volume[node] = op->model->cells.volumes[node];
            op->shear[node] = volume * d * (d + 2) * lame.mu;
            op->volumetric[node] = volume * (lame.lambda - lame.mu);
        }
    }
}

/* `marks` has a zeroed byte for each node. */
static void classify_blocks(pn_operator *op, uint8_t *marks) {
    const pn_body *body = &op->model->body;
    const pn_lattice *lattice = &body->lattice;
    for (pn_node node = 0; node < lattice->size; node++) {
        marks[node] = PN_BLOCK_ACTIVE | (pn_body_has(body, node, PN_CUT) ? PN_BLOCK_CUT : 0) |
                      (pn_body_has(body, node, PN_SKIN) ? PN_BLOCK_SKIN : 0) |
                      (body->moduli ? PN_BLOCK_IRREGULAR : 0);
    }
    pn_lattice_dilate(lattice, op->average_reach, PN_BLOCK_SKIN, PN_BLOCK_GRADIENT, marks);
    pn_lattice_dilate(lattice, (int[]){1, 1, 1}, PN_BLOCK_GRADIENT, PN_BLOCK_DIVERGENCE, marks);
    pn_lattice_dilate(lattice, body->family.reach, PN_BLOCK_SKIN, PN_BLOCK_IRREGULAR, marks);
    for (pn_node node = 0; node < lattice->size; node++) {
        op->blocks[node / PN_BLOCK] |= pn_body_has(body, node, PN_ACTIVE) ? marks[node] : 0;
    }
}

static bool list_slabs(pn_operator *op) {
    const pn_cells *cells = &op->model->cells;
    const pn_lattice *lattice = &op->model->body.lattice;
    int64_t width = 2 * cells->reach[0] * lattice->stride[0];
    op->slab_count = lattice->size / width + 1;
    op->slab_starts = pn_allocate(op->slab_count + 1, sizeof *op->slab_starts);
    if (!op->slab_starts) {
        return false;
    }
    for (int32_t i = 0; i < cells->count; i++) {
        op->slab_starts[cells->cut[i].node / width + 1]++;
    }
    for (int64_t slab = 0; slab < op->slab_count; slab++) {
        op->slab_starts[slab + 1] += op->slab_starts[slab];
    }
    return true;
}

pn_status pn_operator_init(pn_operator *op, const pn_model *model, pn_error *error) {
    *op = (pn_operator){.model = model};
    lay_out(op);
    op->blocks = pn_allocate(op->block_count, 1);
    op->volume = pn_operator_allocate(op, PN_OPERATOR_ARRAYS);
    uint8_t *marks = pn_allocate(model->body.lattice.size, 1);
    bool allocated = op->blocks && op->volume && marks && list_slabs(op) &&
                     pn_pairs_init(&op->pairs, &model->body, op->block_count);
    if (allocated) {
        op->shear = op->volume + op->pitch;
        op->volumetric = op->shear + op->pitch;
        set_coefficients(op);
        find_average_reach(op);
        classify_blocks(op, marks);
        allocated = pn_convolved_init(op);
    }
    free(marks);
    return allocated ? PN_OK : pn_fail_memory(error, "the operator");
}

void pn_operator_clear(pn_operator *op) {
    pn_operator_free(op, op->volume);
    pn_pairs_clear(&op->pairs);
    pn_convolved_clear(&op->convolved);
    free(op->blocks);
    free(op->slab_starts);
    *op = (pn_operator){};
}
