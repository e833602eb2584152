/* By its symmetry, a stencil's transform is a sum over the offsets j >= 0 of products of
 * 2 cos(jθ) on its even axes (1 at j = 0) and 2i sin(jθ) on its odd ones. The sum is taken one axis
 * at a time. With D̂ = i b, the symbol of -L is -μ B̂ + (λ-μ) b⊗b. */
#include "solver/collocation/spectrum.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    MAX_PARTS = 9
};

typedef struct part {
    const double *entries;
    unsigned odd_axes;
} part;

typedef struct sweep {
    const pn_box *offsets;
    const pn_angles *angles;
    pn_lame lame;
    part parts[MAX_PARTS];
    double *waves[3][2]; /* by axis and oddness: [j][m] */
    double *scratch;
    int64_t part_scratch;
    pn_spectrum_sink *sink;
    void *data;
} sweep;

static double wave(bool odd, int64_t j, double angle) {
    if (j == 0) {
        return !odd;
    }
    return 2 * (odd ? sin((double)j * angle) : cos((double)j * angle));
}

/* D_a, and then B_ab for b <= a. */
static int list_parts(const pn_stencil *stencil, part parts[MAX_PARTS]) {
    int d = stencil->offsets.dimension;
    int count = d;
    for (int a = 0; a < d; a++) {
        parts[a] = (part){stencil->dilatation[a], 1U << a};
        for (int b = 0; b <= a; b++) {
            parts[count++] = (part){stencil->bond[a][b], pn_odd_axes(a, b)};
        }
    }
    return count;
}

/* Turns the parts' sums, in the order of list_parts, into the symbols, in place. */
PN_VECTORISED static void combine(double *const sums[], int d, pn_lame lame, int64_t count,
                                  pn_spectrum_row *row) {
    int next = d;
    for (int a = 0; a < d; a++) {
        row->dilatation[a] = sums[a];
        for (int b = 0; b <= a; b++) {
            double *line = sums[next++];
            double bond = a == b ? -lame.mu : lame.mu; /* two odd axes bring i² */
            for (int64_t m = 0; m < count; m++) {
                line[m] = bond * line[m] + (lame.lambda - lame.mu) * sums[a][m] * sums[b][m];
            }
            row->navier[a][b] = line;
            row->navier[b][a] = line;
        }
    }
}

/* out = Σ_j weights[j stride] rows[j] */
PN_VECTORISED static void contract(double *restrict out, const double *restrict rows,
                                   int64_t row_count, int64_t length, const double *weights,
                                   int64_t stride) {
    for (int64_t m = 0; m < length; m++) {
        out[m] = weights[0] * rows[m];
    }
    for (int64_t j = 1; j < row_count; j++) {
        double weight = weights[j * stride];
        for (int64_t m = 0; m < length; m++) {
            out[m] += weight * rows[j * length + m];
        }
    }
}

static const double *waves_of(const sweep *work, int p, int axis) {
    return work->waves[axis][work->parts[p].odd_axes >> axis & 1];
}

static void sweep_planes(void *data, int64_t begin, int64_t end, int worker) {
    const sweep *work = data;
    const int64_t *reach = work->offsets->count;
    const int64_t *count = work->angles->count;
    int d = work->offsets->dimension == 3 ? 3 : 2;
    int64_t plane = reach[1] * reach[2];
    for (int64_t m0 = begin; m0 < end; m0++) {
        for (int64_t m1 = 0; m1 < (d == 3 ? count[1] : 1); m1++) {
            double *sums[MAX_PARTS] = {};
            for (int p = 0; p < d * (d + 3) / 2; p++) {
                double *planar = work->scratch + (worker * MAX_PARTS + p) * work->part_scratch;
                double *linear = d == 3 ? planar + plane : planar;
                sums[p] = linear + reach[d - 1];
                if (m1 == 0) {
                    contract(planar, work->parts[p].entries, reach[0], plane,
                             waves_of(work, p, 0) + m0, count[0]);
                }
                if (d == 3) {
                    contract(linear, planar, reach[1], reach[2], waves_of(work, p, 1) + m1,
                             count[1]);
                }
                contract(sums[p], waves_of(work, p, d - 1), reach[d - 1], count[d - 1], linear, 1);
            }
            pn_spectrum_row row = {.index = {m0, m1}};
            combine(sums, d, work->lame, count[d - 1], &row);
            work->sink(work->data, &row);
        }
    }
}

static double *tabulate(const pn_angles *angles, int axis, int64_t reach, bool odd) {
    int64_t count = angles->count[axis];
    double *table = pn_allocate(reach * count, sizeof *table);
    for (int64_t j = 0; table && j < reach; j++) {
        for (int64_t m = 0; m < count; m++) {
            table[j * count + m] =
                wave(odd, j, angles->first[axis] + (double)m * angles->step[axis]);
        }
    }
    return table;
}

pn_status pn_spectrum_sweep(const pn_stencil *stencil, pn_lame lame, const pn_angles *angles,
                            pn_spectrum_sink *sink, void *data, pn_context *context) {
    const int64_t *reach = stencil->offsets.count;
    int d = stencil->offsets.dimension;
    sweep work = {&stencil->offsets, angles, lame, .sink = sink, .data = data};
    list_parts(stencil, work.parts);
    work.part_scratch = (reach[1] + 1) * reach[2] + angles->count[d - 1] + 8;
    work.scratch =
        pn_allocate(work.part_scratch * MAX_PARTS * pn_team_size(context->team), sizeof(double));
    bool whole = work.scratch;
    for (int k = 0; k < 2 * d; k++) {
        work.waves[k / 2][k % 2] = tabulate(angles, k / 2, reach[k / 2], k % 2);
        whole = whole && work.waves[k / 2][k % 2];
    }
    pn_status status =
        whole ? pn_context_for(context, angles->count[0], d == 3 ? 1 : 16, sweep_planes, &work)
              : pn_fail_memory(&context->error, "the stencil's symbol");
    for (int k = 0; k < 2 * d; k++) {
        free(work.waves[k / 2][k % 2]);
    }
    free(work.scratch);
    return status;
}

/* A wave at offset j, as 1 - cos jθ and sin jθ, which keep their digits when θ is small. */
typedef struct phase {
    int64_t j;
    double versine;
    double sine;
} phase;

static phase advance(phase at, phase step) {
    double cosine = 1 - at.versine;
    return (phase){at.j + 1, at.versine + cosine * step.versine + at.sine * step.sine,
                   at.sine + cosine * step.sine - at.sine * step.versine};
}

/* An even part sums to zero, so its Πcos - 1 may stand for Πcos. */
static double part_at(part stencil, const pn_box *offsets, const phase steps[3]) {
    const double *entry = stencil.entries;
    double sum = 0;
    phase at[3];
    for (at[0] = (phase){}; at[0].j < offsets->count[0]; at[0] = advance(at[0], steps[0])) {
        for (at[1] = (phase){}; at[1].j < offsets->count[1]; at[1] = advance(at[1], steps[1])) {
            for (at[2] = (phase){}; at[2].j < offsets->count[2]; at[2] = advance(at[2], steps[2])) {
                double images = 1;
                double product = 1;
                double less_one = 0;
                for (int axis = 0; axis < 3; axis++) {
                    images *= at[axis].j > 0 ? 2 : 1;
                    less_one -= product * at[axis].versine;
                    product *= stencil.odd_axes >> axis & 1 ? at[axis].sine : 1 - at[axis].versine;
                }
                sum += *entry++ * images * (stencil.odd_axes ? product : less_one);
            }
        }
    }
    return sum;
}

void pn_stencil_symbol(const pn_stencil *stencil, pn_lame lame, const double angle[3],
                       double symbol[3][3]) {
    int d = stencil->offsets.dimension;
    phase steps[3] = {{0}};
    for (int axis = 0; axis < d; axis++) {
        steps[axis] = (phase){1, 2 * pow(sin(angle[axis] / 2), 2), sin(angle[axis])};
    }
    part parts[MAX_PARTS];
    double values[MAX_PARTS];
    double *sums[MAX_PARTS];
    int part_count = list_parts(stencil, parts);
    for (int p = 0; p < MAX_PARTS; p++) {
        values[p] = p < part_count ? part_at(parts[p], &stencil->offsets, steps) : 0;
        sums[p] = &values[p];
    }
    pn_spectrum_row row = {};
    combine(sums, d, lame, 1, &row);
    for (int k = 0; k < 9; k++) {
        symbol[k / 3][k % 3] = row.navier[k / 3][k % 3] ? *row.navier[k / 3][k % 3] : 0;
    }
}
