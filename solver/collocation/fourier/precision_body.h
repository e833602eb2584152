/* The body of single.c and double.c, which define `real`, FFTW(name) and PRECISION.
 *
 * Plans are estimated: measuring one costs more than it saves in a solve, and would let the last
 * bits of a result vary from run to run. */
#include <pthread.h>

#include "solver/base/team.h"
#include "solver/collocation/fourier/precision.h"

enum {
    FLAGS = FFTW_ESTIMATE | FFTW_DESTROY_INPUT
};

static void lock_planner(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, FFTW(make_planner_thread_safe));
}

static void *plan_panel(int64_t length, int64_t lanes, pn_direction direction, void *in,
                        void *out) {
    lock_planner();
    FFTW(iodim64) along = {length, lanes, lanes};
    FFTW(iodim64) across = {lanes, 1, 1};
    int sign = direction == PN_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
    return FFTW(plan_guru64_dft)(1, &along, 1, &across, in, out, sign, FLAGS);
}

static void *plan_row(int64_t length, pn_direction direction, void *in, void *out) {
    lock_planner();
    FFTW(iodim64) along = {length, 1, 1};
    if (direction == PN_FORWARD) {
        return FFTW(plan_guru64_dft_r2c)(1, &along, 0, nullptr, in, out, FLAGS);
    }
    return FFTW(plan_guru64_dft_c2r)(1, &along, 0, nullptr, in, out, FLAGS);
}

static void run_panel(void *plan, void *in, void *out) {
    FFTW(execute_dft)(plan, in, out);
}

static void run_row(void *plan, pn_direction direction, void *in, void *out) {
    if (direction == PN_FORWARD) {
        FFTW(execute_dft_r2c)(plan, in, out);
    } else {
        FFTW(execute_dft_c2r)(plan, in, out);
    }
}

static void destroy(void *plan) {
    if (plan) {
        FFTW(destroy_plan)(plan);
    }
}

/* The loops below become vector code once `components` is a constant. */
#define FOR_CONSTANT(components, call) \
    ((components) == 1 ? call(1) : (components) == 2 ? call(2) : call(3))

[[gnu::always_inline]] static inline void deinterleave(real *restrict lines, size_t pitch,
                                                       const double *restrict vectors,
                                                       int components, int64_t count,
                                                       double scale) {
#pragma omp simd
    for (int64_t k = 0; k < count; k++) {
        for (int c = 0; c < components; c++) {
            lines[c * pitch + k] = (real)(scale * vectors[k * components + c]);
        }
    }
}

[[gnu::always_inline]] static inline void interleave(const real *restrict lines, size_t pitch,
                                                     double *restrict vectors, int components,
                                                     int64_t count, double scale, bool add) {
    for (int64_t k = 0; add && k < count; k++) {
        for (int c = 0; c < components; c++) {
            vectors[k * components + c] += scale * lines[c * pitch + k];
        }
    }
    for (int64_t k = 0; !add && k < count; k++) {
        for (int c = 0; c < components; c++) {
            vectors[k * components + c] = scale * lines[c * pitch + k];
        }
    }
}

PN_VECTORISED static void load(void *lines, size_t pitch, const double *vectors, int components,
                               int64_t count, double scale) {
#define LOAD(n) deinterleave(lines, pitch / sizeof(real), vectors, n, count, scale)
    FOR_CONSTANT(components, LOAD);
}

PN_VECTORISED static void store(const void *lines, size_t pitch, double *vectors, int components,
                                int64_t count, double scale, bool add) {
#define STORE(n) interleave(lines, pitch / sizeof(real), vectors, n, count, scale, add)
    FOR_CONSTANT(components, STORE);
}

[[gnu::always_inline]] static inline void
multiply_rows(real *restrict out, const pn_product *product, int terms, bool imaginary) {
    pn_product p = *product;
    for (int64_t k = 0; k < p.length; k++) {
        bool mirrored = 2 * k > p.length;
        int64_t table_row = (mirrored ? p.length - k : k) * p.lanes;
        for (int64_t group = 0; group < p.lanes; group += 8) {
#pragma omp simd
            for (int64_t lane = group; lane < group + 8; lane++) {
                int64_t at = 2 * (k * p.lanes + lane);
                real re = 0;
                real im = 0;
                for (int b = 0; b < terms; b++) {
                    real symbol =
                        (real)p.signs[mirrored][b] * ((const real *)p.tables[b])[table_row + lane];
                    re += symbol * ((const real *)p.inputs[b])[at];
                    im += symbol * ((const real *)p.inputs[b])[at + 1];
                }
                out[at] = imaginary ? -im : re;
                out[at + 1] = imaginary ? re : im;
            }
        }
    }
}

PN_VECTORISED static void multiply(void *out, const pn_product *product) {
    if (product->imaginary) {
        multiply_rows(out, product, product->terms, true);
    } else if (product->terms == 2) {
        multiply_rows(out, product, 2, false);
    } else {
        multiply_rows(out, product, 3, false);
    }
}

const pn_precision PRECISION = {
    sizeof(real), plan_panel, plan_row, run_panel, run_row, destroy, load, store, multiply,
};
