/* The passes over memory are those of convolution.c, with the transforms of cosine.h. */
#include "solver/collocation/fourier/sine.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/fourier/cosine.h"
#include "solver/collocation/fourier/precision.h"

enum {
    GRAIN_NODES = 16384,
    BUFFERS_PER_WORKER = 3,
    PREFETCH_ROWS = 12
};

struct pn_sine {
    const pn_node_set *nodes;
    int dimension;
    pn_cosine axes[3];
    int64_t middle; /* the length of axis 1 in 3D, else 1 */
    int64_t lines;  /* to a slab: one for each row of nodes and component */
    /* In floats. The spectrum is [index 0][middle][component][line], and the table of eigenvalues
     * [middle][component][panel][length 0][width]. */
    int64_t width;
    int64_t line;
    int64_t slab;
    int64_t buffer;
    float *table;
    pn_workspace *workspace;
    pn_team *team;
    const double *in;
    double *out;
    double scale;
};

static float *slab_of(const pn_sine *s, int64_t index) {
    return (float *)s->workspace->bytes + index * s->slab;
}

static void find_buffers(const pn_sine *s, int worker, float *buffers[BUFFERS_PER_WORKER]) {
    for (int k = 0; k < BUFFERS_PER_WORKER; k++) {
        buffers[k] = slab_of(s, s->axes[0].count) + (BUFFERS_PER_WORKER * worker + k) * s->buffer;
    }
}

static pn_sine lay_out(const pn_box *box) {
    pn_sine s = {.dimension = box->dimension};
    for (int axis = 0; axis < s.dimension; axis++) {
        s.axes[axis].count = box->count[axis];
        s.axes[axis].length = pn_fast_length(box->count[axis]);
    }
    int64_t row = s.axes[s.dimension - 1].length;
    s.middle = s.dimension == 3 ? s.axes[1].length : 1;
    s.lines = (s.dimension == 3 ? s.axes[1].count : 1) * s.dimension;
    int64_t longest = s.axes[0].length > s.middle ? s.axes[0].length : s.middle;
    s.width = 2 * pn_panel_lanes(2 * longest, row / 2);
    for (int axis = 0; axis < s.dimension; axis++) {
        s.axes[axis].width = axis < s.dimension - 1 ? s.width : 2;
    }
    s.line = (row + s.width - 1) / s.width * s.width;
    s.slab = s.middle * s.dimension * s.line + 16; /* off a power of two, for the cache's sake */
    s.buffer = (longest * s.width > 2 * s.line ? longest * s.width : 2 * s.line) + 16;
    return s;
}

double pn_sine_bytes(const pn_box *box) {
    pn_sine s = lay_out(box);
    return (double)s.axes[0].length * (double)s.slab * sizeof(float);
}

pn_status pn_sine_create(const pn_node_set *nodes, const double margin[3], pn_workspace *workspace,
                         pn_context *context, pn_sine **sine) {
    pn_sine layout = lay_out(&nodes->box);
    int64_t floats = layout.axes[0].count * layout.slab +
                     BUFFERS_PER_WORKER * layout.buffer * pn_team_size(context->team);
    pn_status status =
        pn_workspace_reserve(workspace, (size_t)floats * sizeof(float), &context->error);
    if (status != PN_OK) {
        return status;
    }
    pn_sine *s = malloc(sizeof *s);
    bool whole = s;
    if (s) {
        *s = layout;
        s->nodes = nodes;
        s->workspace = workspace;
        s->team = context->team;
        s->table = pn_allocate(s->axes[0].length * s->slab, sizeof(float));
        whole = s->table;
    }
    for (int axis = 0; whole && axis < s->dimension; axis++) {
        float *buffers[BUFFERS_PER_WORKER];
        find_buffers(s, 0, buffers);
        whole = pn_cosine_plan(&s->axes[axis], margin[axis], buffers);
    }
    if (!whole) {
        pn_sine_free(s);
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    *sine = s;
    return PN_OK;
}

void pn_sine_free(pn_sine *sine) {
    if (!sine) {
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        pn_cosine_clear(&sine->axes[axis]);
    }
    free(sine->table);
    free(sine);
}

int64_t pn_sine_length(const pn_sine *sine, int axis) {
    return sine->axes[axis].length;
}

void pn_sine_set_row(pn_sine *sine, int component, const int64_t index[2], const double *line) {
    int64_t row = sine->axes[sine->dimension - 1].length;
    int64_t length = sine->axes[0].length;
    double scale = 1 / ((double)length * (double)sine->middle * (double)row);
    float *table = sine->table + (index[1] * sine->dimension + component) * sine->line * length;
    for (int64_t first = 0; first < row; first += sine->width) {
        pn_single_precision.load(table + first * length + index[0] * sine->width, 0, line + first,
                                 1, row - first < sine->width ? row - first : sine->width, scale);
    }
}

static void clear_slots(const pn_cosine *axis, float *buffer) {
    memset(buffer, 0, (size_t)(axis->length * axis->width) * sizeof *buffer);
}

/* Moves the rows of an array into their slots in a panel, or back. */
PN_VECTORISED static void move_rows(const pn_cosine *axis, float *panel, float *rows, int64_t pitch,
                                    pn_direction direction) {
    if (direction == PN_FORWARD) {
        clear_slots(axis, panel);
    }
    for (int64_t i = 0; i < axis->count; i++) {
        float *slot = panel + axis->slots[i] * axis->width;
        float *row = rows + i * pitch;
        for (int64_t k = 0; k < axis->width; k += 16) {
            __builtin_prefetch(row + (i + PREFETCH_ROWS < axis->count) * PREFETCH_ROWS * pitch + k);
            memcpy(direction == PN_FORWARD ? slot + k : row + k,
                   direction == PN_FORWARD ? row + k : slot + k, 16 * sizeof *row);
        }
    }
}

/* Moves a line between the vector and its half of a pair. The signs of all axes go on here. */
static void move_line(const pn_sine *s, int64_t line, float *half, pn_direction direction) {
    int d = s->dimension;
    const pn_cosine *last = &s->axes[d - 1];
    int64_t row = line / d;
    double sign = s->axes[0].signs[line / s->lines];
    sign *= d == 3 ? s->axes[1].signs[row % s->axes[1].count] : 1;
    for (int64_t r = s->nodes->row_runs[row]; r < s->nodes->row_runs[row + 1]; r++) {
        pn_run run = s->nodes->runs[r];
        const int64_t *slots = last->slots + run.start;
        const float *signs = last->signs + run.start;
        const double *in = s->in + run.place * d + line % d;
        double *out = s->out + run.place * d + line % d;
        double scale = sign * s->scale;
        for (int64_t k = 0; direction == PN_FORWARD && k < run.length; k++) {
            half[2 * slots[k]] = (float)(sign * in[k * d]) * signs[k];
        }
        for (int64_t k = 0; direction == PN_BACKWARD && k < run.length; k++) {
            out[k * d] = scale * (half[2 * slots[k]] * signs[k]);
        }
    }
}

static void transform_rows(const pn_sine *s, int64_t slab, float *const buffers[],
                           pn_direction direction) {
    const pn_cosine *last = &s->axes[s->dimension - 1];
    for (int64_t line = 0; line < s->lines; line += 2) {
        int count = line + 1 < s->lines ? 2 : 1;
        float *first = slab_of(s, slab) + line * s->line;
        float *second = count == 2 ? first + s->line : buffers[2];
        if (direction == PN_FORWARD) {
            clear_slots(last, buffers[0]);
        } else {
            memset(buffers[2], 0, count == 2 ? 0 : (size_t)s->line * sizeof(float));
            pn_cosine_pair_backward(last, buffers, first, second);
        }
        for (int k = 0; k < count; k++) {
            move_line(s, slab * s->lines + line + k, buffers[0] + k, direction);
        }
        if (direction == PN_FORWARD) {
            pn_cosine_pair_forward(last, buffers, first, second);
            memset(first + last->length, 0, (size_t)(s->line - last->length) * sizeof(float));
            memset(second + last->length, 0, (size_t)(s->line - last->length) * sizeof(float));
        }
    }
}

static void slabs_forward(void *data, int64_t begin, int64_t end, int worker) {
    const pn_sine *s = data;
    int64_t pitch = s->dimension * s->line;
    float *buffers[BUFFERS_PER_WORKER];
    find_buffers(s, worker, buffers);
    for (int64_t i = begin; i < end; i++) {
        transform_rows(s, i, buffers, PN_FORWARD);
        for (int64_t k = 0; s->dimension == 3 && k < pitch; k += s->width) {
            move_rows(&s->axes[1], buffers[0], slab_of(s, i) + k, pitch, PN_FORWARD);
            pn_cosine_panel_forward(&s->axes[1], buffers, slab_of(s, i) + k, pitch);
        }
    }
}

static void slabs_backward(void *data, int64_t begin, int64_t end, int worker) {
    const pn_sine *s = data;
    int64_t pitch = s->dimension * s->line;
    float *buffers[BUFFERS_PER_WORKER];
    find_buffers(s, worker, buffers);
    for (int64_t i = begin; i < end; i++) {
        for (int64_t k = 0; s->dimension == 3 && k < pitch; k += s->width) {
            pn_cosine_panel_backward(&s->axes[1], buffers, slab_of(s, i) + k, pitch);
            move_rows(&s->axes[1], buffers[0], slab_of(s, i) + k, pitch, PN_BACKWARD);
        }
        transform_rows(s, i, buffers, PN_BACKWARD);
    }
}

PN_VECTORISED static void multiply_panels(void *data, int64_t begin, int64_t end, int worker) {
    const pn_sine *s = data;
    const pn_cosine *first = &s->axes[0];
    int64_t size = first->length * s->width;
    float *buffers[BUFFERS_PER_WORKER];
    find_buffers(s, worker, buffers);
    for (int64_t task = begin; task < end; task++) {
        float *columns = slab_of(s, 0) + task * s->width;
        move_rows(first, buffers[0], columns, s->slab, PN_FORWARD);
        pn_cosine_panel_forward(first, buffers, buffers[0], s->width);
        for (int64_t k = 0; k < size; k++) {
            buffers[0][k] *= s->table[task * size + k];
        }
        pn_cosine_panel_backward(first, buffers, buffers[0], s->width);
        move_rows(first, buffers[0], columns, s->slab, PN_BACKWARD);
    }
}

void pn_sine_apply(pn_sine *sine, const double *in, double *out, double scale) {
    sine->in = in;
    sine->out = out;
    sine->scale = scale;
    int64_t slabs = 1 + GRAIN_NODES / (sine->middle * sine->line);
    int64_t tasks = sine->middle * sine->dimension * sine->line / sine->width;
    int64_t panels = 1 + 2 * GRAIN_NODES / (sine->width * sine->axes[0].length);
    pn_team_for(sine->team, sine->axes[0].count, slabs, slabs_forward, sine);
    pn_team_for(sine->team, tasks, panels, multiply_panels, sine);
    pn_team_for(sine->team, sine->axes[0].count, slabs, slabs_backward, sine);
}
