/* The fields at one instant, as the few arrays from which all are derived on demand. A static job
 * has one frame. Reading is thread-safe. */
#ifndef PN_RESULT_FRAME_H
#define PN_RESULT_FRAME_H

#include <math.h>

#include "solver/problem/level.h"
#include "solver/result/exact.h"

typedef enum pn_field {
    PN_FIELD_DISPLACEMENT,
    PN_FIELD_DILATATION,
    PN_FIELD_STRAIN, /* xx yy zz xy, then yz xz in 3D */
    PN_FIELD_STRESS,
    PN_FIELD_VON_MISES,
    PN_FIELD_COEFFICIENTS,
    PN_FIELD_ERROR, /* displacement - exact, a vector; NaN where `exact` is not finite */
    PN_FIELD_DAMAGE,
    PN_FIELD_VELOCITY,
    PN_FIELD_DEPTH, /* see depth.c. No frame counts it among its fields, but any can read it */
    PN_FIELD_COUNT,
} pn_field;

extern const char *const pn_field_names[PN_FIELD_COUNT];

typedef enum pn_basis {
    /* Holds COEFFICIENTS and DILATATION as spline coefficients, on the box with a margin of one
     * node. Displacement, strain and stress are derived. */
    PN_BASIS_SPLINE,
    /* Holds DISPLACEMENT, DILATATION, STRAIN, STRESS, DAMAGE and in dynamics VELOCITY at the nodes,
     * NaN outside the body.
     */
    PN_BASIS_NODAL,
} pn_basis;

typedef struct pn_frame {
    pn_grid grid;
    pn_basis basis;
    pn_lame lame;
    bool plane_stress;
    /* Over pn_frame_array_box, components last; nullptr if derived or absent. Both bases derive
     * VON_MISES, and ERROR unless `exact` named an array: then it is held, by node. */
    double *arrays[PN_FIELD_COUNT];
    pn_exact *exact; /* nullptr if there is none */
    /* V_k / Πh over the closed box: the weights of the norms, zero where a node is no unknown. */
    float *volumes;
    int index; /* among the frames of its analysis */
} pn_frame;

/* A frame of the level with no arrays yet. */
pn_frame pn_frame_of(const pn_level *level);
void pn_frame_clear(pn_frame *frame);

/* PN_FIELD_COUNT if there is no such name. */
pn_field pn_field_by_name(const char *name);
int pn_field_components(pn_field field, int dimension);

/* A scalar's one component is "value". */
const char *pn_component_name(pn_field field, int component);

bool pn_frame_has(const pn_frame *frame, pn_field field);
pn_box pn_frame_array_box(const pn_frame *frame);

/* Writes a field that the frame has at the nodes first, first + stride, ... of the closed box,
 * numbered in C order. Needs only the members above `volumes`, so it can read a mapped file. */
void pn_frame_read(const pn_frame *frame, pn_field field, int64_t first, int64_t stride,
                   int64_t count, double *values);

/* Of a frame in the nodal basis: the largest length of a displacement, and where it is. */
double pn_frame_max_displacement(const pn_frame *frame, double at[3]);

static inline double pn_length(const double *vector, int dimension) {
    double sum = 0;
    for (int a = 0; a < dimension; a++) {
        sum += vector[a] * vector[a];
    }
    return sqrt(sum);
}

/* The axes of each component of a tensor field. */
static const int pn_tensor_axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}};

/* Of a tensor in the order of the fields. */
static inline double pn_von_mises(const double *stress, int dimension) {
    double sum = 0;
    for (int a = 0; a < 3; a++) {
        double difference = stress[a] - stress[(a + 1) % 3];
        double shear = a == 0 || dimension == 3 ? stress[3 + a] : 0;
        sum += 0.5 * difference * difference + 3 * shear * shear;
    }
    return sqrt(sum);
}

#endif
