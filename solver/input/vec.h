/* Points and directions in space, passed by value. In 2D, z is 0. */
#ifndef PN_INPUT_VEC_H
#define PN_INPUT_VEC_H

#include <math.h>

typedef struct pn_vec {
    double at[3];
} pn_vec;

static inline pn_vec pn_vec_of(const double *values) {
    return (pn_vec){{values[0], values[1], values[2]}};
}

static inline pn_vec pn_vec_of_floats(const float *values) {
    return (pn_vec){{values[0], values[1], values[2]}};
}

static inline pn_vec pn_vec_add(pn_vec a, pn_vec b) {
    return (pn_vec){{a.at[0] + b.at[0], a.at[1] + b.at[1], a.at[2] + b.at[2]}};
}

static inline pn_vec pn_vec_sub(pn_vec a, pn_vec b) {
    return (pn_vec){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

static inline pn_vec pn_vec_scale(double factor, pn_vec a) {
    return (pn_vec){{factor * a.at[0], factor * a.at[1], factor * a.at[2]}};
}

/* a + t b */
static inline pn_vec pn_vec_step(pn_vec a, double t, pn_vec b) {
    return pn_vec_add(a, pn_vec_scale(t, b));
}

/* a + t (b - a) */
static inline pn_vec pn_vec_mix(pn_vec a, pn_vec b, double t) {
    return pn_vec_step(a, t, pn_vec_sub(b, a));
}

static inline double pn_vec_dot(pn_vec a, pn_vec b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline pn_vec pn_vec_cross(pn_vec a, pn_vec b) {
    return (pn_vec){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline double pn_vec_length(pn_vec a) {
    return sqrt(pn_vec_dot(a, a));
}

static inline double pn_vec_distance(pn_vec a, pn_vec b) {
    return pn_vec_length(pn_vec_sub(a, b));
}

/* Zero stays zero. */
static inline pn_vec pn_vec_unit(pn_vec a) {
    double length = pn_vec_length(a);
    return length > 0 ? (pn_vec){{a.at[0] / length, a.at[1] / length, a.at[2] / length}} : a;
}

/* The axis of the component that is largest in size. */
static inline int pn_vec_main_axis(pn_vec a) {
    int axis = fabs(a.at[1]) > fabs(a.at[0]) ? 1 : 0;
    return fabs(a.at[2]) > fabs(a.at[axis]) ? 2 : axis;
}

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double pn_lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double pn_greater(double a, double b) {
    return a > b ? a : b;
}

typedef struct pn_vec_box {
    pn_vec low, high;
} pn_vec_box;

static inline pn_vec_box pn_vec_box_empty(void) {
    return (pn_vec_box){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
}

static inline void pn_vec_box_add(pn_vec_box *extent, pn_vec point) {
    for (int k = 0; k < 3; k++) {
        extent->low.at[k] = pn_lesser(extent->low.at[k], point.at[k]);
        extent->high.at[k] = pn_greater(extent->high.at[k], point.at[k]);
    }
}

/* The longest side. */
static inline double pn_vec_box_size(const pn_vec_box *extent) {
    pn_vec sides = pn_vec_sub(extent->high, extent->low);
    return sides.at[pn_vec_main_axis(sides)];
}

#endif
