/* The body of single.c and double.c, which define `real`, FFTW(name) and PRECISION.
 *
 * Plans are estimated: measuring one costs more than it saves in a solve, and would let the last
 * bits of a result vary from run to run. */
#include <pthread.h>

#include "solver/base/team.h"
#include "solver/fourier/precision.h"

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
        return FFTW(plan_guru64_dft_r2c)(1, &along, 0, NULL, in, out, FLAGS);
    }
    return FFTW(plan_guru64_dft_c2r)(1, &along, 0, NULL, in, out, FLAGS);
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

PN_VECTORISED static void load(void *line, const double *values, int stride, int64_t count,
                               double scale) {
    real *out = line;
    for (int64_t k = 0; k < count; k++) {
        out[k] = (real)(scale * values[k * stride]);
    }
}

PN_VECTORISED static void store(const void *line, double *values, int stride, int64_t count,
                                double scale, bool add) {
    const real *in = line;
    for (int64_t k = 0; k < count; k++) {
        values[k * stride] = (add ? values[k * stride] : 0) + scale * in[k];
    }
}

PN_VECTORISED static void add_term(void *out, const pn_term *term, int64_t length, int64_t lanes) {
    for (int64_t k = 0; k < length; k++) {
        bool mirrored = 2 * k > length;
        real sign = (real)(mirrored ? term->mirror_sign : term->sign);
        const real *restrict symbol =
            (const real *)term->table + (mirrored ? length - k : k) * lanes;
        const real *restrict in = (const real *)term->input + 2 * k * lanes;
        real *restrict sum = (real *)out + 2 * k * lanes;
        if (term->imaginary) {
            for (int64_t lane = 0; lane < lanes; lane++) {
                sum[2 * lane] -= sign * symbol[lane] * in[2 * lane + 1];
                sum[2 * lane + 1] += sign * symbol[lane] * in[2 * lane];
            }
            continue;
        }
#pragma omp simd
        for (int64_t lane = 0; lane < lanes; lane++) {
            sum[2 * lane] += sign * symbol[lane] * in[2 * lane];
            sum[2 * lane + 1] += sign * symbol[lane] * in[2 * lane + 1];
        }
    }
}

const pn_precision PRECISION = {
    sizeof(real), plan_panel, plan_row, run_panel, run_row, destroy, load, store, add_term,
};
