/* With Z the FFT, n the length and w = exp(-iπ m / 2n):
 *
 *     C_m = (w Z_m + conj(w) Z_(n-m)) / 2,        Z_m = conj(w) (C_m - i C_(n-m)),        C_0 = Z_0
 */
#include "solver/collocation/fourier/cosine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/team.h"
#include "solver/collocation/fourier/precision.h"

bool pn_cosine_plan(pn_cosine *axis, double margin, float *const buffers[2]) {
    axis->slots = pn_allocate(axis->count, sizeof *axis->slots);
    axis->signs = pn_allocate(axis->count, sizeof *axis->signs);
    axis->cosines = pn_allocate(axis->length, sizeof *axis->cosines);
    axis->sines = pn_allocate(axis->length, sizeof *axis->sines);
    for (pn_direction direction = PN_FORWARD; direction <= PN_BACKWARD; direction++) {
        axis->plans[direction] = pn_single_precision.plan_panel(axis->length, axis->width / 2,
                                                                direction, buffers[0], buffers[1]);
    }
    if (!axis->slots || !axis->signs || !axis->cosines || !axis->sines || !axis->plans[0] ||
        !axis->plans[1]) {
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
        axis->cosines[m] = (float)cos(M_PI_2 * (double)m / (double)axis->length);
        axis->sines[m] = (float)sin(M_PI_2 * (double)m / (double)axis->length);
    }
    return true;
}

void pn_cosine_clear(pn_cosine *axis) {
    free(axis->slots);
    free(axis->signs);
    free(axis->cosines);
    free(axis->sines);
    pn_single_precision.destroy(axis->plans[PN_FORWARD]);
    pn_single_precision.destroy(axis->plans[PN_BACKWARD]);
    *axis = (pn_cosine){};
}

typedef struct pair {
    float re;
    float im;
} pair;

static inline pair to_mode(float cosine, float sine, pair z, pair mirror) {
    return (pair){0.5F * (cosine * (z.re + mirror.re) + sine * (z.im - mirror.im)),
                  0.5F * (cosine * (z.im + mirror.im) - sine * (z.re - mirror.re))};
}

static inline pair from_mode(float cosine, float sine, pair c, pair mirror) {
    float re = c.re + mirror.im;
    float im = c.im - mirror.re;
    return (pair){cosine * re - sine * im, sine * re + cosine * im};
}

/* The rows of a panel, from one of those two formulas to the other side of it. */
[[gnu::always_inline]] static inline void twiddle_panel(const pn_cosine *axis,
                                                        pair formula(float, float, pair, pair),
                                                        const float *in, int64_t in_pitch,
                                                        float *out, int64_t out_pitch) {
    memcpy(out, in, (size_t)axis->width * sizeof *out);
    for (int64_t m = 1; m < axis->length; m++) {
        const float *restrict row = in + m * in_pitch;
        const float *restrict mirror = in + (axis->length - m) * in_pitch;
        float *restrict result = out + m * out_pitch;
        float cosine = axis->cosines[m];
        float sine = axis->sines[m];
        for (int64_t group = 0; group < axis->width; group += 16) {
#pragma omp simd
            for (int64_t k = group; k < group + 16; k += 2) {
                pair value = formula(cosine, sine, (pair){row[k], row[k + 1]},
                                     (pair){mirror[k], mirror[k + 1]});
                result[k] = value.re;
                result[k + 1] = value.im;
            }
        }
    }
}

PN_VECTORISED static void twiddle_panel_forward(const pn_cosine *axis, const float *z, float *modes,
                                                int64_t pitch) {
    twiddle_panel(axis, to_mode, z, axis->width, modes, pitch);
}

PN_VECTORISED static void twiddle_panel_backward(const pn_cosine *axis, const float *modes,
                                                 int64_t pitch, float *z) {
    twiddle_panel(axis, from_mode, modes, pitch, z, axis->width);
}

void pn_cosine_panel_forward(const pn_cosine *axis, float *const buffers[2], float *modes,
                             int64_t pitch) {
    pn_single_precision.run_panel(axis->plans[PN_FORWARD], buffers[0], buffers[1]);
    twiddle_panel_forward(axis, buffers[1], modes, pitch);
}

void pn_cosine_panel_backward(const pn_cosine *axis, float *const buffers[2], const float *modes,
                              int64_t pitch) {
    twiddle_panel_backward(axis, modes, pitch, buffers[1]);
    pn_single_precision.run_panel(axis->plans[PN_BACKWARD], buffers[1], buffers[0]);
}

/* Split into its parts first: compilers do not vectorise reading pairs backwards. */
PN_VECTORISED static void twiddle_pair_forward(const pn_cosine *axis, const float *restrict z,
                                               float *restrict parts, float *restrict first,
                                               float *restrict second) {
    int64_t n = axis->length;
    for (int64_t m = 0; m < n; m++) {
        parts[m] = z[2 * m];
        parts[n + m] = z[2 * m + 1];
    }
    first[0] = z[0];
    second[0] = z[1];
    for (int64_t m = 1; m < n; m++) {
        pair mode = to_mode(axis->cosines[m], axis->sines[m], (pair){parts[m], parts[n + m]},
                            (pair){parts[n - m], parts[2 * n - m]});
        first[m] = mode.re;
        second[m] = mode.im;
    }
}

PN_VECTORISED static void twiddle_pair_backward(const pn_cosine *axis, const float *restrict first,
                                                const float *restrict second, float *restrict z) {
    int64_t n = axis->length;
    z[0] = first[0];
    z[1] = second[0];
    for (int64_t m = 1; m < n; m++) {
        pair value = from_mode(axis->cosines[m], axis->sines[m], (pair){first[m], second[m]},
                               (pair){first[n - m], second[n - m]});
        z[2 * m] = value.re;
        z[2 * m + 1] = value.im;
    }
}

void pn_cosine_pair_forward(const pn_cosine *axis, float *const buffers[2], float *first,
                            float *second) {
    pn_single_precision.run_panel(axis->plans[PN_FORWARD], buffers[0], buffers[1]);
    twiddle_pair_forward(axis, buffers[1], buffers[0], first, second);
}

void pn_cosine_pair_backward(const pn_cosine *axis, float *const buffers[2], const float *first,
                             const float *second) {
    twiddle_pair_backward(axis, first, second, buffers[1]);
    pn_single_precision.run_panel(axis->plans[PN_BACKWARD], buffers[1], buffers[0]);
}
