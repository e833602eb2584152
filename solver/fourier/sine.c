/* FFTW's own sine transforms are scalar code, and several times slower than its complex ones. So:
 *
 * - A DST-II is a DCT-II of the values with alternating signs, read backwards.
 * - A DCT-II is a complex FFT of the even values followed by the odd ones reversed, and a twiddle
 *   (Makhoul, 1980). It is linear over the complex numbers, so each complex lane does two lines.
 * - The length is rounded up to a fast one. A wide gap at the boundary would spoil the
 *   preconditioner, so what the margin does not take is spread as single lines through the
 * interior.
 *
 * The passes over memory are those of convolution.c. */
#include "solver/fourier/sine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/fourier/precision.h"

enum {
    GRAIN_NODES = 16384
};

typedef struct axis_plan {
    int64_t count; /* of nodes */
    int64_t length;
    int64_t *slots;       /* of each node in the FFT's input */
    float *signs;         /* of each node */
    float (*twiddles)[2]; /* cos and sin of π m / (2 length) */
    void *plans[2];
} axis_plan;

struct pn_sine {
    const pn_node_set *nodes;
    int dimension;
    axis_plan axes[3];
    int64_t middle; /* the length of axis 1 in 3D, else 1 */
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

static float *buffer_of(const pn_sine *s, int worker, int index) {
    return slab_of(s, s->axes[0].count) + (2 * worker + index) * s->buffer;
}

static bool plan_axis(pn_sine *s, axis_plan *axis, double margin) {
    axis->slots = pn_allocate(axis->count, sizeof *axis->slots);
    axis->signs = pn_allocate(axis->count, sizeof *axis->signs);
    axis->twiddles = pn_allocate(axis->length, sizeof *axis->twiddles);
    for (pn_direction direction = PN_FORWARD; direction <= PN_BACKWARD; direction++) {
        axis->plans[direction] = pn_single_precision.plan_panel(
            axis->length, s->width / 2, direction, buffer_of(s, 0, 0), buffer_of(s, 0, 1));
    }
    if (!axis->slots || !axis->signs || !axis->twiddles || !axis->plans[0] || !axis->plans[1]) {
        return false;
    }
    double surplus = (double)(axis->length - axis->count);
    double outside = fmin(surplus, 2 * round(margin));
    for (int64_t i = 0; i < axis->count; i++) {
        double inside = (surplus - outside) * ((double)i + 0.5) / (double)axis->count;
        int64_t place = i + (int64_t)(outside / 2) + (int64_t)round(inside);
        axis->slots[i] = place % 2 ? axis->length - 1 - place / 2 : place / 2;
        axis->signs[i] = place % 2 ? -1.0F : 1.0F;
    }
    for (int64_t m = 0; m < axis->length; m++) {
        axis->twiddles[m][0] = (float)cos(M_PI_2 * (double)m / (double)axis->length);
        axis->twiddles[m][1] = (float)sin(M_PI_2 * (double)m / (double)axis->length);
    }
    return true;
}

static pn_sine lay_out(const pn_box *box) {
    pn_sine s = {.dimension = box->dimension};
    int64_t longest = 0;
    for (int axis = 0; axis < s.dimension; axis++) {
        s.axes[axis].count = box->count[axis];
        s.axes[axis].length = pn_fast_length(box->count[axis]);
        longest = s.axes[axis].length > longest ? s.axes[axis].length : longest;
    }
    int64_t row = s.axes[s.dimension - 1].length;
    s.middle = s.dimension == 3 ? s.axes[1].length : 1;
    s.width = 2 * pn_panel_lanes(4 * longest, row / 2);
    s.line = (row + s.width - 1) / s.width * s.width;
    s.slab = s.middle * s.dimension * s.line + 16; /* off a power of two, for the cache's sake */
    s.buffer = longest * s.width + 16;
    return s;
}

double pn_sine_bytes(const pn_box *box) {
    pn_sine s = lay_out(box);
    return (double)s.axes[0].length * (double)s.slab * sizeof(float);
}

pn_status pn_sine_create(const pn_node_set *nodes, const double margin[3], pn_workspace *workspace,
                         pn_context *context, pn_sine **sine) {
    pn_sine layout = lay_out(&nodes->box);
    int64_t floats =
        layout.axes[0].count * layout.slab + 2 * layout.buffer * pn_team_size(context->team);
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
        whole = plan_axis(s, &s->axes[axis], margin[axis]);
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
    for (axis_plan *axis = sine->axes; axis < sine->axes + 3; axis++) {
        free(axis->slots);
        free(axis->signs);
        free(axis->twiddles);
        pn_single_precision.destroy(axis->plans[PN_FORWARD]);
        pn_single_precision.destroy(axis->plans[PN_BACKWARD]);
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
        pn_single_precision.load(table + first * length + index[0] * sine->width, line + first, 1,
                                 row - first < sine->width ? row - first : sine->width, scale);
    }
}

/* C_m = (w Z_m + conj(w) Z_-m) / 2, with w = exp(-iπ m / (2 length)) */
PN_VECTORISED static void twiddle_forward(const axis_plan *axis, int64_t width, const float *in,
                                          float *out, int64_t out_pitch) {
    for (int64_t m = 0; m < axis->length; m++) {
        const float *restrict z = in + m * width;
        const float *restrict mirror = in + (m ? axis->length - m : 0) * width;
        float *restrict c = out + m * out_pitch;
        float cosine = 0.5F * axis->twiddles[m][0];
        float sine = 0.5F * axis->twiddles[m][1];
        for (int64_t group = 0; group < width; group += 16) {
#pragma omp simd
            for (int64_t k = group; k < group + 16; k += 2) {
                c[k] = cosine * (z[k] + mirror[k]) + sine * (z[k + 1] - mirror[k + 1]);
                c[k + 1] = cosine * (z[k + 1] + mirror[k + 1]) - sine * (z[k] - mirror[k]);
            }
        }
    }
}

/* Z_m = conj(w) (C_m - i C_(length - m)), with C_length = 0 */
PN_VECTORISED static void twiddle_backward(const axis_plan *axis, int64_t width, const float *in,
                                           int64_t in_pitch, float *out) {
    memcpy(out, in, (size_t)width * sizeof *out);
    for (int64_t m = 1; m < axis->length; m++) {
        const float *restrict c = in + m * in_pitch;
        const float *restrict mirror = in + (axis->length - m) * in_pitch;
        float *restrict z = out + m * width;
        float cosine = axis->twiddles[m][0];
        float sine = axis->twiddles[m][1];
        for (int64_t group = 0; group < width; group += 16) {
#pragma omp simd
            for (int64_t k = group; k < group + 16; k += 2) {
                float re = c[k] + mirror[k + 1];
                float im = c[k + 1] - mirror[k];
                z[k] = cosine * re - sine * im;
                z[k + 1] = sine * re + cosine * im;
            }
        }
    }
}

static void clear_panel(const pn_sine *s, const axis_plan *axis, float *panel) {
    memset(panel, 0, (size_t)(axis->length * s->width) * sizeof *panel);
}

/* Moves rows of an array into their slots in a panel, or back. */
PN_VECTORISED static void move_slots(const pn_sine *s, const axis_plan *axis, float *panel,
                                     float *rows, int64_t pitch, pn_direction direction) {
    for (int64_t i = 0; i < axis->count; i++) {
        float *slot = panel + axis->slots[i] * s->width;
        float *row = rows + i * pitch;
        for (int64_t k = 0; k < s->width; k += 16) {
            __builtin_prefetch(row + (i + 12 < axis->count ? 12 * pitch : 0) + k);
            memcpy(direction == PN_FORWARD ? slot + k : row + k,
                   direction == PN_FORWARD ? row + k : slot + k, 16 * sizeof *row);
        }
    }
}

/* The first buffer holds values in their slots, and the second is spare. */
static void to_modes(const pn_sine *s, const axis_plan *axis, float *modes, int64_t pitch,
                     int worker) {
    pn_single_precision.run_panel(axis->plans[PN_FORWARD], buffer_of(s, worker, 0),
                                  buffer_of(s, worker, 1));
    twiddle_forward(axis, s->width, buffer_of(s, worker, 1), modes, pitch);
}

static void to_values(const pn_sine *s, const axis_plan *axis, const float *modes, int64_t pitch,
                      int worker) {
    twiddle_backward(axis, s->width, modes, pitch, buffer_of(s, worker, 1));
    pn_single_precision.run_panel(axis->plans[PN_BACKWARD], buffer_of(s, worker, 1),
                                  buffer_of(s, worker, 0));
}

/* A line is one component of one row of the nodes. Moves it between the vector and its lane. */
static void move_line(const pn_sine *s, int64_t line, float *lane, pn_direction direction) {
    int d = s->dimension;
    const axis_plan *last = &s->axes[d - 1];
    int64_t row = line / d;
    double sign =
        d == 3 ? s->axes[0].signs[row / s->axes[1].count] * s->axes[1].signs[row % s->axes[1].count]
               : s->axes[0].signs[row];
    for (int64_t r = s->nodes->row_runs[row]; r < s->nodes->row_runs[row + 1]; r++) {
        const pn_run *run = &s->nodes->runs[r];
        const int64_t *slots = last->slots + run->start;
        const float *signs = last->signs + run->start;
        int64_t first = run->place * d + line % d;
        for (int64_t k = 0; direction == PN_FORWARD && k < run->length; k++) {
            lane[slots[k] * s->width] = (float)(sign * s->in[first + k * d]) * signs[k];
        }
        for (int64_t k = 0; direction == PN_BACKWARD && k < run->length; k++) {
            s->out[first + k * d] = sign * s->scale * (lane[slots[k] * s->width] * signs[k]);
        }
    }
}

static float *spectrum_of(const pn_sine *s, int64_t line) {
    int64_t per_slab = (s->dimension == 3 ? s->axes[1].count : 1) * s->dimension;
    return slab_of(s, line / per_slab) + line % per_slab * s->line;
}

static void rows_forward(const pn_sine *s, int64_t begin, int64_t end, int worker) {
    const axis_plan *last = &s->axes[s->dimension - 1];
    float *panel = buffer_of(s, worker, 0);
    for (int64_t first = begin; first < end; first += s->width) {
        int64_t lanes = end - first < s->width ? end - first : s->width;
        clear_panel(s, last, panel);
        for (int64_t lane = 0; lane < lanes; lane++) {
            move_line(s, first + lane, panel + lane, PN_FORWARD);
        }
        to_modes(s, last, panel, s->width, worker);
        for (int64_t lane = 0; lane < lanes; lane++) {
            float *modes = spectrum_of(s, first + lane);
            for (int64_t m = 0; m < last->length; m++) {
                modes[m] = panel[m * s->width + lane];
            }
            memset(modes + last->length, 0, (size_t)(s->line - last->length) * sizeof *modes);
        }
    }
}

static void rows_backward(const pn_sine *s, int64_t begin, int64_t end, int worker) {
    const axis_plan *last = &s->axes[s->dimension - 1];
    float *panel = buffer_of(s, worker, 0);
    for (int64_t first = begin; first < end; first += s->width) {
        int64_t lanes = end - first < s->width ? end - first : s->width;
        clear_panel(s, last, panel);
        for (int64_t lane = 0; lane < lanes; lane++) {
            const float *modes = spectrum_of(s, first + lane);
            for (int64_t m = 0; m < last->length; m++) {
                panel[m * s->width + lane] = modes[m];
            }
        }
        to_values(s, last, panel, s->width, worker);
        for (int64_t lane = 0; lane < lanes; lane++) {
            move_line(s, first + lane, panel + lane, PN_BACKWARD);
        }
    }
}

static void slabs_forward(void *data, int64_t begin, int64_t end, int worker) {
    const pn_sine *s = data;
    const axis_plan *middle = &s->axes[1];
    int64_t lines = (s->dimension == 3 ? middle->count : 1) * s->dimension;
    int64_t pitch = s->dimension * s->line;
    rows_forward(s, begin * lines, end * lines, worker);
    for (int64_t i = begin; s->dimension == 3 && i < end; i++) {
        for (float *at = slab_of(s, i); at < slab_of(s, i) + pitch; at += s->width) {
            clear_panel(s, middle, buffer_of(s, worker, 0));
            move_slots(s, middle, buffer_of(s, worker, 0), at, pitch, PN_FORWARD);
            to_modes(s, middle, at, pitch, worker);
        }
    }
}

static void slabs_backward(void *data, int64_t begin, int64_t end, int worker) {
    const pn_sine *s = data;
    const axis_plan *middle = &s->axes[1];
    int64_t lines = (s->dimension == 3 ? middle->count : 1) * s->dimension;
    int64_t pitch = s->dimension * s->line;
    for (int64_t i = begin; s->dimension == 3 && i < end; i++) {
        for (float *at = slab_of(s, i); at < slab_of(s, i) + pitch; at += s->width) {
            to_values(s, middle, at, pitch, worker);
            move_slots(s, middle, buffer_of(s, worker, 0), at, pitch, PN_BACKWARD);
        }
    }
    rows_backward(s, begin * lines, end * lines, worker);
}

PN_VECTORISED static void multiply_panels(void *data, int64_t begin, int64_t end, int worker) {
    const pn_sine *s = data;
    const axis_plan *first = &s->axes[0];
    int64_t size = first->length * s->width;
    float *panel = buffer_of(s, worker, 0);
    for (int64_t task = begin; task < end; task++) {
        float *columns = slab_of(s, 0) + task * s->width;
        clear_panel(s, first, panel);
        move_slots(s, first, panel, columns, s->slab, PN_FORWARD);
        to_modes(s, first, panel, s->width, worker);
        for (int64_t k = 0; k < size; k++) {
            panel[k] *= s->table[task * size + k];
        }
        to_values(s, first, panel, s->width, worker);
        move_slots(s, first, panel, columns, s->slab, PN_BACKWARD);
    }
}

void pn_sine_apply(pn_sine *sine, const double *in, double *out, double scale) {
    sine->in = in;
    sine->out = out;
    sine->scale = scale;
    int64_t slabs = 1 + GRAIN_NODES / (sine->middle * sine->line);
    if (sine->dimension == 2) {
        slabs = (slabs + sine->width - 1) / sine->width * sine->width; /* whole panels of lines */
    }
    int64_t tasks = sine->middle * sine->dimension * sine->line / sine->width;
    int64_t panels = 1 + 2 * GRAIN_NODES / (sine->width * sine->axes[0].length);
    pn_team_for(sine->team, sine->axes[0].count, slabs, slabs_forward, sine);
    pn_team_for(sine->team, tasks, panels, multiply_panels, sine);
    pn_team_for(sine->team, sine->axes[0].count, slabs, slabs_backward, sine);
}
