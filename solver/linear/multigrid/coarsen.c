#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/linear/multigrid/transfer.h"

enum {
    POLL_POINTS = 1 << 15
};

/* A little over √2, the ratio at which halving leaves two spacings as unequal as they were. */
constexpr double LIKE_SPACINGS = 1.45;

bool pn_layout_can_coarsen(const pn_layout *layout) {
    return layout->cells[0] > 1 || layout->cells[1] > 1 || layout->cells[2] > 1;
}

/* Only the finest axes are halved, until the spacings are about equal. */
static void choose_axes(const pn_layout *fine, pn_layout *coarse, int halved[3]) {
    double finest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        finest = fine->cells[axis] > 1 ? fmin(finest, fine->spacing[axis]) : finest;
    }
    *coarse = (pn_layout){};
    for (int axis = 0; axis < 3; axis++) {
        halved[axis] = fine->cells[axis] > 1 && fine->spacing[axis] < LIKE_SPACINGS * finest;
        coarse->cells[axis] = (fine->cells[axis] + halved[axis]) >> halved[axis];
        coarse->spacing[axis] = fine->spacing[axis] * (1 + halved[axis]);
    }
}

/* The coarse lattice points whose hats cover a fine point. Returns how many. */
static int covering_points(const pn_layout *coarse, const int halved[3], const int32_t point[3],
                           int64_t found[8]) {
    int count = 1;
    found[0] = 0;
    for (int axis = 0; axis < 3; axis++) {
        bool between = halved[axis] & point[axis];
        for (int i = 0; i < count; i++) {
            found[i] = found[i] * (coarse->cells[axis] + 1) + (point[axis] >> halved[axis]);
            if (between) {
                found[count + i] = found[i] + 1;
            }
        }
        count <<= between;
    }
    return count;
}

static int64_t lattice_size(const pn_layout *layout) {
    return (int64_t)(layout->cells[0] + 1) * (layout->cells[1] + 1) * (layout->cells[2] + 1);
}

/* Lists the fine nodes under each coarse lattice point, and counts each fine node's parents. */
static bool cover(const pn_layout *fine, const pn_layout *coarse, const int halved[3],
                  pn_adjacency *covered, pn_transfer *transfer) {
    int64_t size = lattice_size(coarse);
    int64_t *parent_starts = pn_allocate(fine->count + 2, sizeof *parent_starts);
    transfer->parents.starts = parent_starts;
    transfer->weights = pn_allocate(fine->count, sizeof *transfer->weights);
    covered->starts = pn_allocate(size + 2, sizeof *covered->starts);
    if (!parent_starts || !transfer->weights || !covered->starts) {
        return false;
    }
    int64_t points[8];
    for (int32_t node = 0; node < fine->count; node++) {
        int count = covering_points(coarse, halved, fine->sites[node].point, points);
        parent_starts[node + 2] = parent_starts[node + 1] + count;
        transfer->weights[node] = 1.0F / (float)count;
        for (int i = 0; i < count; i++) {
            covered->starts[points[i] + 2]++;
        }
    }
    for (int64_t point = 0; point < size; point++) {
        covered->starts[point + 2] += covered->starts[point + 1];
    }
    covered->nodes = pn_allocate(covered->starts[size + 1], sizeof *covered->nodes);
    transfer->parents.nodes = pn_allocate(covered->starts[size + 1], sizeof(int32_t));
    for (int32_t node = 0; covered->nodes && node < fine->count; node++) {
        int count = covering_points(coarse, halved, fine->sites[node].point, points);
        for (int i = 0; i < count; i++) {
            covered->nodes[covered->starts[points[i] + 1]++] = node;
        }
    }
    return covered->nodes && transfer->parents.nodes;
}

typedef struct splitting {
    const pn_sparse *matrix;
    const pn_site *fine;
    int32_t *rank;   /* by fine node: its place in the list at hand, if it is in it */
    int32_t *groups; /* by that place */
    int32_t *sorted;
    pn_list starts; /* of each coarse node's children */
    pn_list sites;
} splitting;

/* Sorts one point's nodes into their connected groups, and makes a coarse node of each. */
static void split(splitting *work, const int32_t point[3], int32_t *nodes, int32_t count,
                  int64_t start) {
    pn_sets_init(work->groups, count);
    for (int32_t i = 0, group_count = 1; i < count; i++, group_count++) {
        work->rank[nodes[i]] = i;
        const pn_stencil_run *row = work->matrix->run_of[nodes[i]];
        for (int32_t e = 0; group_count > 1 && e < row->count; e++) {
            int32_t other = nodes[i] + row->offsets[e];
            if (work->rank[other] < i && nodes[work->rank[other]] == other &&
                work->fine[other].kind == work->fine[nodes[i]].kind) {
                group_count -= pn_sets_join(work->groups, i, work->rank[other]);
            }
        }
    }
    int32_t done = 0;
    for (int32_t root = 0; root < count; root++) {
        if (work->groups[root] != root) {
            continue;
        }
        int64_t first = start + done;
        pn_list_push(&work->starts, first);
        pn_site site = {{point[0], point[1], point[2]}, work->fine[nodes[root]].kind};
        pn_list_push(&work->sites, site);
        for (int32_t i = root; i < count; i++) {
            if (pn_sets_find(work->groups, i) == root) {
                work->sorted[done++] = nodes[i];
            }
        }
    }
    memcpy(nodes, work->sorted, (size_t)count * sizeof *nodes);
}

static pn_status split_all(const pn_sparse *matrix, const pn_layout *fine, pn_adjacency *covered,
                           pn_layout *coarse, pn_transfer *transfer, pn_context *context) {
    int32_t *scratch = pn_allocate(3 * (int64_t)matrix->rows, sizeof *scratch);
    if (!scratch) {
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    splitting work = {
        .matrix = matrix, .fine = fine->sites, .rank = scratch, .groups = scratch + matrix->rows};
    work.sorted = work.groups + matrix->rows;
    pn_status status = PN_OK;
    int64_t size = lattice_size(coarse);
    for (int64_t i = 0; !status && i < size; i++) {
        int64_t line = i / (coarse->cells[2] + 1);
        int32_t point[3] = {(int32_t)(line / (coarse->cells[1] + 1)),
                            (int32_t)(line % (coarse->cells[1] + 1)),
                            (int32_t)(i % (coarse->cells[2] + 1))};
        int64_t start = covered->starts[i];
        split(&work, point, covered->nodes + start, (int32_t)(covered->starts[i + 1] - start),
              start);
        status = i % POLL_POINTS ? PN_OK : pn_context_poll(context);
    }
    free(scratch);
    pn_list_push(&work.starts, covered->starts[size]);
    transfer->children.starts = work.starts.items;
    coarse->sites = work.sites.items;
    coarse->count = transfer->coarse_count = (int32_t)work.sites.count;
    if (!status && (work.starts.incomplete || work.sites.incomplete)) {
        status = pn_fail_memory(&context->error, "the preconditioner");
    }
    return status;
}

pn_status pn_transfer_build(pn_transfer *transfer, const pn_sparse *matrix, const pn_layout *fine,
                            pn_layout *coarse, pn_context *context) {
    *transfer = (pn_transfer){.dimension = matrix->dimension, .fine_count = fine->count};
    int halved[3];
    choose_axes(fine, coarse, halved);
    pn_adjacency covered = {};
    pn_status status = cover(fine, coarse, halved, &covered, transfer)
                           ? split_all(matrix, fine, &covered, coarse, transfer, context)
                           : pn_fail_memory(&context->error, "the preconditioner");
    free(covered.starts);
    transfer->children.nodes = covered.nodes;
    const int64_t *starts = transfer->children.starts;
    for (int32_t parent = 0; !status && parent < coarse->count; parent++) {
        for (int64_t i = starts[parent]; i < starts[parent + 1]; i++) {
            transfer->parents.nodes[transfer->parents.starts[covered.nodes[i] + 1]++] = parent;
        }
    }
    return status;
}

void pn_transfer_clear(pn_transfer *transfer) {
    free(transfer->parents.starts);
    free(transfer->parents.nodes);
    free(transfer->children.starts);
    free(transfer->children.nodes);
    free(transfer->weights);
    *transfer = (pn_transfer){};
}
