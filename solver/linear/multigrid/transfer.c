#include "solver/linear/multigrid/transfer.h"

#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    GRAIN = 8192
};

/* A row that is being summed. */
typedef struct accumulator {
    pn_list *blocks;
    int32_t *places; /* by column: its place among the blocks, if it is there */
    int32_t origin;  /* of the offsets */
} accumulator;

typedef struct projection {
    const pn_transfer *transfer;
    const pn_sparse *fine;
    int32_t *places;  /* by worker: for the fine nodes, and then the coarse ones */
    pn_list *partial; /* by worker: the last row of Pᵀ A */
} projection;

static inline void accumulate(accumulator row, int32_t column, double weight,
                              const double *restrict part) {
    pn_block *blocks = row.blocks->items;
    int32_t place = row.places[column];
    if (!blocks || place >= row.blocks->count || blocks[place].offset != column - row.origin) {
        place = row.places[column] = (int32_t)row.blocks->count;
        pn_list_push(row.blocks, (pn_block){.offset = column - row.origin});
        blocks = row.blocks->items;
    }
    if (blocks && !row.blocks->incomplete) {
        double *restrict sum = blocks[place].at;
        for (int p = 0; p < 6; p++) {
            sum[p] += weight * part[p];
        }
    }
}

/* Whether the links of `node` are those of `before`, each plus `shift`. */
static bool links_follow(const pn_adjacency *links, int32_t before, int32_t node, int32_t shift) {
    int64_t count = links->starts[node + 1] - links->starts[node];
    const int32_t *own = links->nodes + links->starts[node];
    const int32_t *earlier = links->nodes + links->starts[before];
    bool follow = count == links->starts[before + 1] - links->starts[before];
    for (int64_t i = 0; follow && i < count; i++) {
        follow = own[i] == earlier[i] + shift;
    }
    return follow;
}

/* Whether all that makes the row is that of the row before, moved on along the lattice. If so the
 * partial row moves on too. */
static bool repeats(const projection *work, int32_t node, pn_list *partial) {
    const pn_adjacency *children = &work->transfer->children;
    int32_t shift =
        children->nodes[children->starts[node]] - children->nodes[children->starts[node - 1]];
    bool same = links_follow(children, node - 1, node, shift);
    for (int64_t i = children->starts[node]; same && i < children->starts[node + 1]; i++) {
        same = work->fine->run_of[children->nodes[i]] ==
               work->fine->run_of[children->nodes[i] - shift];
    }
    pn_block *blocks = partial->items;
    for (int64_t i = 0; same && i < partial->count; i++) {
        blocks[i].offset += shift;
        same =
            links_follow(&work->transfer->parents, blocks[i].offset - shift, blocks[i].offset, 1);
    }
    return same;
}

/* First the row of Pᵀ A, and then its product with P. */
PN_VECTORISED static bool project_row(void *data, int32_t node, bool follows, pn_list *row,
                                      int worker) {
    const projection *work = data;
    const pn_transfer *transfer = work->transfer;
    const pn_adjacency *parents = &transfer->parents;
    const pn_adjacency *children = &transfer->children;
    int32_t *places =
        work->places + worker * ((int64_t)transfer->fine_count + transfer->coarse_count);
    pn_list partial = work->partial[worker];
    if (follows && repeats(work, node, &partial)) {
        return true;
    }
    partial.count = 0;
    for (int64_t i = children->starts[node]; i < children->starts[node + 1]; i++) {
        int32_t child = children->nodes[i];
        const pn_stencil_run *fine = work->fine->run_of[child];
        for (int32_t e = 0; e < fine->count; e++) {
            accumulate((accumulator){&partial, places, 0}, child + fine->offsets[e],
                       transfer->weights[child], fine->values[e]);
        }
    }
    for (int64_t i = 0; i < partial.count; i++) {
        const pn_block *block = (const pn_block *)partial.items + i;
        int32_t other = block->offset;
        for (int64_t j = parents->starts[other]; j < parents->starts[other + 1]; j++) {
            accumulate((accumulator){row, places + transfer->fine_count, node}, parents->nodes[j],
                       transfer->weights[other], block->at);
        }
    }
    row->incomplete |= partial.incomplete;
    work->partial[worker] = partial;
    return false;
}

pn_status pn_transfer_project(const pn_transfer *transfer, const pn_sparse *fine, pn_sparse *coarse,
                              pn_context *context) {
    int workers = pn_team_size(context->team);
    int64_t places = workers * ((int64_t)transfer->fine_count + transfer->coarse_count);
    projection work = {transfer, fine, pn_allocate(places, sizeof *work.places),
                       pn_allocate(workers, sizeof *work.partial)};
    pn_status status = work.places && work.partial
                           ? pn_sparse_build(coarse, fine->dimension, transfer->coarse_count,
                                             project_row, &work, context)
                           : pn_fail_memory(&context->error, "the preconditioner");
    for (int worker = 0; work.partial && worker < workers; worker++) {
        pn_list_clear(&work.partial[worker]);
    }
    free(work.partial);
    free(work.places);
    return status;
}

typedef struct pass {
    const pn_transfer *transfer;
    bool upwards; /* to the finer level */
    const double *from;
    double *to;
} pass;

[[gnu::always_inline]] static inline void gather(const pass *work, int64_t begin, int64_t end,
                                                 const bool upwards, const int d) {
    const pn_adjacency *links = upwards ? &work->transfer->parents : &work->transfer->children;
    const float *weights = work->transfer->weights;
    for (int64_t node = begin; node < end; node++) {
        double sum[3] = {};
        for (int64_t i = links->starts[node]; i < links->starts[node + 1]; i++) {
            int64_t other = links->nodes[i];
            double weight = upwards ? 1 : weights[other];
            for (int c = 0; c < d; c++) {
                sum[c] += weight * work->from[other * d + c];
            }
        }
        for (int c = 0; c < d; c++) {
            double *to = &work->to[node * d + c];
            *to = upwards ? *to + weights[node] * sum[c] : sum[c];
        }
    }
}

PN_VECTORISED static void gather_piece(void *data, int64_t begin, int64_t end,
                                       [[maybe_unused]] int worker) {
    const pass work = *(const pass *)data;
    if (work.transfer->dimension == 2 && work.upwards) {
        gather(&work, begin, end, true, 2);
    } else if (work.transfer->dimension == 2) {
        gather(&work, begin, end, false, 2);
    } else if (work.upwards) {
        gather(&work, begin, end, true, 3);
    } else {
        gather(&work, begin, end, false, 3);
    }
}

void pn_transfer_restrict(const pn_transfer *transfer, const double *fine, double *coarse,
                          pn_team *team) {
    pn_team_for(team, transfer->coarse_count, GRAIN, gather_piece,
                &(pass){transfer, false, fine, coarse});
}

void pn_transfer_prolong(const pn_transfer *transfer, const double *coarse, double *fine,
                         pn_team *team) {
    pn_team_for(team, transfer->fine_count, GRAIN, gather_piece,
                &(pass){transfer, true, coarse, fine});
}
