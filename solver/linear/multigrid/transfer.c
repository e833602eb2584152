#include "solver/linear/multigrid/transfer.h"

#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    GRAIN = 8192
};

typedef struct projection {
    const pn_transfer *transfer;
    const pn_sparse *fine;
    int32_t *places; /* by worker and coarse node: its place in the row at hand, if it is in it */
} projection;

/* NULL if memory ran out. */
static inline pn_block *find_block(pn_list *row, int32_t *place, int32_t offset) {
    if (!row->items || *place >= row->count || ((pn_block *)row->items)[*place].offset != offset) {
        *place = (int32_t)row->count;
        pn_list_push(row, (pn_block){.offset = offset});
    }
    return row->incomplete ? NULL : (pn_block *)row->items + *place;
}

PN_VECTORISED static void project_row(void *data, int32_t node, pn_list *row, int worker) {
    const projection *work = data;
    const pn_transfer *transfer = work->transfer;
    const pn_adjacency *parents = &transfer->parents;
    int32_t *places = work->places + (int64_t)worker * transfer->coarse_count;
    for (int64_t i = transfer->children.starts[node]; i < transfer->children.starts[node + 1];
         i++) {
        int32_t child = transfer->children.nodes[i];
        const pn_stencil_run *fine = work->fine->run_of[child];
        for (const pn_block *block = fine->blocks; block < fine->blocks + fine->count; block++) {
            int32_t other = child + block->offset;
            double weight = transfer->weights[child] * transfer->weights[other];
            pn_block part = *block;
            for (int64_t j = parents->starts[other]; j < parents->starts[other + 1]; j++) {
                int32_t column = parents->nodes[j];
                pn_block *sum = find_block(row, &places[column], column - node);
                for (int a = 0; sum && a < 3; a++) {
                    for (int c = 0; c < 3; c++) {
                        sum->at[a][c] += weight * part.at[a][c];
                    }
                }
            }
        }
    }
}

pn_status pn_transfer_project(const pn_transfer *transfer, const pn_sparse *fine, pn_sparse *coarse,
                              pn_context *context) {
    int64_t places = (int64_t)pn_team_size(context->team) * transfer->coarse_count;
    projection work = {transfer, fine, pn_allocate(places, sizeof *work.places)};
    if (!work.places) {
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    pn_status status = pn_sparse_build(coarse, fine->dimension, transfer->coarse_count, project_row,
                                       &work, context);
    free(work.places);
    return status;
}

typedef struct pass {
    const pn_transfer *transfer;
    bool upwards; /* to the finer level */
    const double *from;
    double *to;
} pass;

static inline __attribute__((always_inline)) void gather(const pass *work, int64_t begin,
                                                         int64_t end, const int d) {
    const pn_adjacency *links =
        work->upwards ? &work->transfer->parents : &work->transfer->children;
    const float *weights = work->transfer->weights;
    for (int64_t node = begin; node < end; node++) {
        double sum[3] = {0};
        for (int64_t i = links->starts[node]; i < links->starts[node + 1]; i++) {
            int64_t other = links->nodes[i];
            double weight = weights[work->upwards ? node : other];
            for (int c = 0; c < d; c++) {
                sum[c] += weight * work->from[other * d + c];
            }
        }
        for (int c = 0; c < d; c++) {
            work->to[node * d + c] = sum[c] + (work->upwards ? work->to[node * d + c] : 0);
        }
    }
}

static void gather_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pass work = *(const pass *)data;
    if (work.transfer->dimension == 2) {
        gather(&work, begin, end, 2);
    } else {
        gather(&work, begin, end, 3);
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
