#include "solver/shape/nodes.h"

#include <string.h>

#include "solver/base/memory.h"

enum {
    GRAIN_NODES = 4096
};

typedef struct sampling {
    const pn_shape *shape;
    const pn_grid *grid;
    const pn_box *box;
    uint8_t *sides;
} sampling;

static void classify_rows(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const sampling *work = data;
    int last = work->box->dimension - 1;
    int64_t length = pn_box_row_length(work->box);
    for (int64_t row = begin; row < end; row++) {
        int64_t index[3];
        double start[3];
        pn_box_index(work->box, row * length, index);
        pn_grid_point(work->grid, index, start);
        for (int64_t first = 0; first < length; first += PN_BATCH_POINTS) {
            double points[PN_BATCH_POINTS][3];
            int64_t count = 0;
            for (; count < PN_BATCH_POINTS && first + count < length; count++) {
                memcpy(points[count], start, sizeof start);
                points[count][last] =
                    pn_grid_coordinate(work->grid, last, index[last] + first + count);
            }
            pn_shape_classify(work->shape, count, points, work->sides + row * length + first);
        }
    }
}

pn_status pn_shape_at_nodes(const pn_shape *shape, const pn_grid *grid, const pn_box *box,
                            pn_need need, uint8_t *sides, pn_context *context) {
    sampling work = {shape, grid, box, sides};
    pn_status status = pn_context_for(context, pn_box_rows(box), pn_row_grain(box, GRAIN_NODES),
                                      classify_rows, &work);
    if (status != PN_OK || need == PN_ANY_VALUE) {
        return status;
    }
    const uint8_t *undefined = memchr(sides, PN_UNDEFINED, (size_t)pn_box_size(box));
    if (!undefined) {
        return PN_OK;
    }
    int64_t index[3];
    double point[3];
    pn_box_index(box, undefined - sides, index);
    pn_grid_point(grid, index, point);
    return pn_shape_require_defined(shape, point, &context->error);
}

pn_status pn_sample_domain(const pn_level *level, const pn_box *box, pn_need need, uint8_t **sides,
                           pn_context *context) {
    *sides = nullptr;
    pn_shape *domain = nullptr;
    pn_status status = pn_shape_open_domain(level, &domain, &context->error);
    if (status == PN_OK && !pn_shape_is_everywhere(domain)) {
        *sides = pn_allocate(pn_box_size(box), sizeof **sides);
        status = *sides ? pn_shape_at_nodes(domain, &level->grid, box, need, *sides, context)
                        : pn_fail_memory(&context->error, "the domain");
    }
    pn_shape_free(domain);
    return status;
}
