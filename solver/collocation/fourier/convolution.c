/* Three passes over memory. The first transforms each slab of constant index 0: its rows from real
 * to complex, and in 3D its columns. The second takes a panel along axis 0 forward, multiplies it
 * and takes it back, all in the cache. The third undoes the first. Padding along axis 0 is never
 * stored, and the symbol only for a quarter or an eighth of the wave numbers. */
#include "solver/collocation/fourier/convolution.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    PANELS_PER_WORKER = 5,
    ROW_GRAIN_NODES = 16384
};

struct pn_convolution {
    pn_convolution_shape shape;
    int dimension;
    int64_t middle; /* the length of axis 1 in 3D, else 1 */
    int64_t lanes;
    int64_t panels; /* to a row */
    /* In bytes. The spectrum is [index 0][middle][component][line]. */
    size_t panel_row;
    size_t line;
    size_t slab;
    size_t buffer;
    size_t block; /* of the table, which is [middle / 2 + 1][panel][entry][length / 2 + 1][lane] */
    char *table;
    void *rows[2];
    void *columns[2][2]; /* by axis and direction */
    pn_workspace *workspace;
    pn_team *team;
    const pn_operand *in;
    const pn_operand *out;
};

pn_box pn_convolution_grid(const pn_box *inputs, const pn_box *outputs, const int64_t reach[3]) {
    pn_box grid = *inputs;
    for (int axis = 0; axis < grid.dimension; axis++) {
        /* The outputs lie among the inputs. No output may reach an input around the period. */
        int64_t below = outputs->first[axis] - inputs->first[axis];
        int64_t above = inputs->count[axis] - below - outputs->count[axis];
        int64_t gap = reach[axis] - (below < above ? below : above);
        grid.count[axis] = pn_fast_length(inputs->count[axis] + (gap > 0 ? gap : 0));
    }
    return grid;
}

static int entry_count(const pn_convolution *c) {
    return c->shape.scalar ? c->dimension : c->dimension * (c->dimension + 1) / 2;
}

static pn_convolution lay_out(const pn_convolution_shape *shape) {
    const int64_t *length = shape->grid.count;
    size_t complex_size = 2 * shape->precision->size;
    pn_convolution c = {.shape = *shape, .dimension = shape->grid.dimension};
    c.middle = c.dimension == 3 ? length[1] : 1;
    int64_t longest = length[0] > c.middle ? length[0] : c.middle;
    int64_t columns = length[c.dimension - 1] / 2 + 1;
    c.lanes = pn_panel_lanes(longest * (int64_t)complex_size / 8, columns);
    c.panels = (columns + c.lanes - 1) / c.lanes;
    c.panel_row = (size_t)c.lanes * complex_size;
    c.line = (size_t)c.panels * c.panel_row;
    c.slab = (size_t)(c.middle * c.dimension) * c.line;
    c.buffer = (size_t)(longest > c.panels ? longest : c.panels) * c.panel_row + 64;
    c.block = (size_t)(length[0] / 2 + 1) * c.panel_row / 2;
    return c;
}

double pn_convolution_workspace_bytes(const pn_convolution_shape *shape, int threads) {
    pn_convolution c = lay_out(shape);
    return (double)shape->extent * (double)c.slab + (double)c.buffer * PANELS_PER_WORKER * threads;
}

double pn_convolution_table_bytes(const pn_convolution_shape *shape) {
    pn_convolution c = lay_out(shape);
    int64_t planes = c.middle / 2 + 1;
    return (double)planes * (double)c.panels * entry_count(&c) * (double)c.block;
}

static char *buffer_of(const pn_convolution *c, int worker, int index) {
    return c->workspace->bytes + (size_t)c->shape.extent * c->slab +
           (size_t)(worker * PANELS_PER_WORKER + index) * c->buffer;
}

static bool make_plans(pn_convolution *c) {
    const pn_precision *precision = c->shape.precision;
    const int64_t *length = c->shape.grid.count;
    char *in = buffer_of(c, 0, 0);
    char *out = buffer_of(c, 0, 1);
    bool whole = true;
    for (pn_direction direction = PN_FORWARD; direction <= PN_BACKWARD; direction++) {
        c->rows[direction] = precision->plan_row(length[c->dimension - 1], direction, in, out);
        whole = whole && c->rows[direction];
        for (int axis = 0; axis < c->dimension - 1; axis++) {
            c->columns[axis][direction] =
                precision->plan_panel(length[axis], c->lanes, direction, in, out);
            whole = whole && c->columns[axis][direction];
        }
    }
    return whole;
}

pn_status pn_convolution_create(const pn_convolution_shape *shape, pn_workspace *workspace,
                                pn_context *context, pn_convolution **convolution) {
    double needed = pn_convolution_workspace_bytes(shape, pn_team_size(context->team));
    pn_status status = pn_workspace_reserve(workspace, (size_t)needed, &context->error);
    if (status != PN_OK) {
        return status;
    }
    pn_convolution *c = malloc(sizeof *c);
    if (c) {
        *c = lay_out(shape);
        c->workspace = workspace;
        c->team = context->team;
        c->table = pn_allocate((int64_t)pn_convolution_table_bytes(shape), 1);
    }
    if (!c || !c->table || !make_plans(c)) {
        pn_convolution_free(c);
        return pn_fail_memory(&context->error, "the convolution");
    }
    *convolution = c;
    return PN_OK;
}

void pn_convolution_free(pn_convolution *convolution) {
    if (!convolution) {
        return;
    }
    for (pn_direction direction = PN_FORWARD; direction <= PN_BACKWARD; direction++) {
        convolution->shape.precision->destroy(convolution->rows[direction]);
        convolution->shape.precision->destroy(convolution->columns[0][direction]);
        convolution->shape.precision->destroy(convolution->columns[1][direction]);
    }
    free(convolution->table);
    free(convolution);
}

static char *block_of(const pn_convolution *c, int64_t plane, int64_t panel, int a, int b) {
    int high = a > b ? a : b;
    int entry = c->shape.scalar ? a + b : high * (high + 1) / 2 + (a + b - high);
    return c->table + (size_t)((plane * c->panels + panel) * entry_count(c) + entry) * c->block;
}

void pn_convolution_set_row(pn_convolution *convolution, int a, int b, const int64_t index[2],
                            const double *line, double scale) {
    const pn_convolution *c = convolution;
    int64_t columns = pn_box_row_length(&c->shape.grid) / 2 + 1;
    for (int64_t panel = 0; panel < c->panels; panel++) {
        int64_t first = panel * c->lanes;
        char *row = block_of(c, index[1], panel, a, b) + (size_t)index[0] * c->panel_row / 2;
        c->shape.precision->load(row, 0, line + first, 1,
                                 columns - first < c->lanes ? columns - first : c->lanes,
                                 scale / (double)pn_box_size(&c->shape.grid));
    }
}

/* Where an operand's nodes begin on an axis of the periodic grid, and how many there are. */
typedef struct span {
    int64_t first;
    int64_t count;
} span;

static span span_of(const pn_convolution *c, const pn_operand *operand, int axis) {
    const pn_box *box = &operand->nodes->box;
    return (span){box->first[axis] - c->shape.grid.first[axis], box->count[axis]};
}

static span middle_span(const pn_convolution *c, const pn_operand *operand) {
    return c->dimension == 3 ? span_of(c, operand, 1) : (span){0, 1};
}

/* Fills a panel of `length` rows with those of `rows`, and zeros. */
static void gather(const pn_convolution *c, char *panel, int64_t length, const char *from,
                   size_t pitch, span rows) {
    size_t size = c->panel_row;
    memset(panel, 0, (size_t)rows.first * size);
    pn_copy_rows(panel + rows.first * size, size, from + rows.first * pitch, pitch, rows.count,
                 size);
    int64_t end = rows.first + rows.count;
    memset(panel + end * size, 0, (size_t)(length - end) * size);
}

static void scatter(const pn_convolution *c, const char *panel, char *to, size_t pitch, span rows) {
    size_t size = c->panel_row;
    pn_copy_rows(to + rows.first * pitch, pitch, panel + rows.first * size, size, rows.count, size);
}

static void transform_middle(const pn_convolution *c, char *slab, int components, span rows,
                             pn_direction direction, int worker) {
    span all = {0, c->middle};
    size_t pitch = (size_t)c->dimension * c->line;
    char *in = buffer_of(c, worker, 0);
    char *out = buffer_of(c, worker, 1);
    for (int64_t panel = 0; c->dimension == 3 && panel < components * c->panels; panel++) {
        char *columns = slab + (size_t)panel * c->panel_row;
        gather(c, in, c->middle, columns, pitch, direction == PN_FORWARD ? rows : all);
        c->shape.precision->run_panel(c->columns[1][direction], in, out);
        scatter(c, out, columns, pitch, direction == PN_FORWARD ? all : rows);
    }
}

static void slabs_forward(void *data, int64_t begin, int64_t end, int worker) {
    const pn_convolution *c = data;
    const pn_precision *precision = c->shape.precision;
    const pn_node_set *nodes = c->in->nodes;
    int d = c->dimension;
    span rows = middle_span(c, c->in);
    int64_t shift = span_of(c, c->in, d - 1).first;
    size_t used = (size_t)(pn_box_row_length(&c->shape.grid) + 2) * precision->size;
    char *lines = buffer_of(c, worker, 0);
    for (int64_t i = begin; i < end; i++) {
        char *slab = c->workspace->bytes + (size_t)(span_of(c, c->in, 0).first + i) * c->slab;
        for (int64_t j = 0, row = i * rows.count; j < rows.count; j++, row++) {
            for (int a = 0; a < d; a++) {
                memset(buffer_of(c, worker, a), 0, used);
            }
            for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
                const pn_run *run = &nodes->runs[r];
                precision->load(lines + (shift + run->start) * precision->size, c->buffer,
                                c->in->values + run->place * d, d, run->length, c->in->scale);
            }
            for (int a = 0; a < d; a++) {
                char *spectrum = slab + (size_t)((rows.first + j) * d + a) * c->line;
                precision->run_row(c->rows[PN_FORWARD], PN_FORWARD, buffer_of(c, worker, a),
                                   spectrum);
                memset(spectrum + used, 0, c->line - used);
            }
        }
        transform_middle(c, slab, d, rows, PN_FORWARD, worker);
    }
}

static void slabs_backward(void *data, int64_t begin, int64_t end, int worker) {
    const pn_convolution *c = data;
    const pn_precision *precision = c->shape.precision;
    const pn_node_set *nodes = c->out->nodes;
    int outputs = c->shape.scalar ? 1 : c->dimension;
    span rows = middle_span(c, c->out);
    int64_t shift = span_of(c, c->out, c->dimension - 1).first;
    char *lines = buffer_of(c, worker, 0);
    for (int64_t i = begin; i < end; i++) {
        char *slab = c->workspace->bytes + (size_t)(span_of(c, c->out, 0).first + i) * c->slab;
        transform_middle(c, slab, outputs, rows, PN_BACKWARD, worker);
        for (int64_t j = 0, row = i * rows.count; j < rows.count; j++, row++) {
            for (int a = 0; a < outputs; a++) {
                char *spectrum = slab + (size_t)((rows.first + j) * c->dimension + a) * c->line;
                precision->run_row(c->rows[PN_BACKWARD], PN_BACKWARD, spectrum,
                                   buffer_of(c, worker, a));
            }
            for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
                const pn_run *run = &nodes->runs[r];
                precision->store(lines + (shift + run->start) * precision->size, c->buffer,
                                 c->out->values + run->place * outputs, outputs, run->length,
                                 c->out->scale, c->out->add);
            }
        }
    }
}

static void multiply_panels(void *data, int64_t begin, int64_t end, int worker) {
    const pn_convolution *c = data;
    const pn_precision *precision = c->shape.precision;
    int64_t length = c->shape.grid.count[0];
    char *first = buffer_of(c, worker, 3);
    char *second = buffer_of(c, worker, 4);
    for (int64_t task = begin; task < end; task++) {
        int64_t m = task / c->panels;
        int64_t panel = task % c->panels;
        bool mirrored = 2 * m > c->middle;
        char *columns = c->workspace->bytes + m * c->dimension * c->line + panel * c->panel_row;
        for (int b = 0; b < c->dimension; b++) {
            gather(c, first, length, columns + b * c->line, c->slab, span_of(c, c->in, 0));
            precision->run_panel(c->columns[0][PN_FORWARD], first, buffer_of(c, worker, b));
        }
        for (int a = 0; a < (c->shape.scalar ? 1 : c->dimension); a++) {
            pn_product product = {length, c->lanes, c->dimension, c->shape.scalar};
            for (int b = 0; b < c->dimension; b++) {
                unsigned odd_axes = (c->shape.scalar ? 0 : 1U << a) ^ 1U << b;
                product.inputs[b] = buffer_of(c, worker, b);
                product.tables[b] = block_of(c, mirrored ? c->middle - m : m, panel, a, b);
                product.signs[0][b] = mirrored && odd_axes & 2 ? -1 : 1;
                product.signs[1][b] = odd_axes & 1 ? -product.signs[0][b] : product.signs[0][b];
            }
            precision->multiply(first, &product);
            precision->run_panel(c->columns[0][PN_BACKWARD], first, second);
            scatter(c, second, columns + a * c->line, c->slab, span_of(c, c->out, 0));
        }
    }
}

void pn_convolution_apply(pn_convolution *convolution, const pn_operand *in,
                          const pn_operand *out) {
    pn_convolution *c = convolution;
    c->in = in;
    c->out = out;
    int64_t slabs = 1 + ROW_GRAIN_NODES / (c->middle * pn_box_row_length(&c->shape.grid));
    int64_t panels = 1 + ROW_GRAIN_NODES / (c->lanes * c->shape.grid.count[0]);
    pn_team_for(c->team, in->nodes->box.count[0], slabs, slabs_forward, c);
    pn_team_for(c->team, c->middle * c->panels, panels, multiply_panels, c);
    pn_team_for(c->team, out->nodes->box.count[0], slabs, slabs_backward, c);
}
