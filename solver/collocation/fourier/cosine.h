/* The DCT-II along one axis and its inverse, in single precision, with the signs that make a DST-II
 * of it. FFTW's own are scalar code, and several times slower than its complex transforms. So:
 *
 * - A DST-II is a DCT-II of the values with alternating signs, read backwards.
 * - A DCT-II is a complex FFT of the even values followed by the odd ones reversed, and a twiddle
 *   (Makhoul, 1980). It is linear over the complex numbers, so each complex lane does two lines.
 * - The length is rounded up to a fast one. A wide gap at the boundary would spoil a
 *   preconditioner, so what the margin does not take is spread as single lines through the
 * interior.
 *
 * Values go into `buffers[0]`, each times its sign at its slot, and come back the same way, times
 * the length. `buffers[1]` is spare. */
#ifndef PN_COLLOCATION_COSINE_H
#define PN_COLLOCATION_COSINE_H

#include <stdint.h>

typedef struct pn_cosine {
    int64_t count; /* of nodes */
    int64_t length;
    int64_t width; /* the lines that are transformed together: 2, or a multiple of 16 */
    int64_t *slots;
    float *signs;
    float *cosines; /* of π m / (2 length) */
    float *sines;
    void *plans[2];
} pn_cosine;

/* Needs the count, the length and the width set. False if memory runs out. */
bool pn_cosine_plan(pn_cosine *axis, double margin, float *const buffers[2]);
void pn_cosine_clear(pn_cosine *axis);

/* For a panel: mode m of all lines is at modes + m pitch. */
void pn_cosine_panel_forward(const pn_cosine *axis, float *const buffers[2], float *modes,
                             int64_t pitch);
void pn_cosine_panel_backward(const pn_cosine *axis, float *const buffers[2], const float *modes,
                              int64_t pitch);

/* For a width of 2: each line has its modes in a row of its own. */
void pn_cosine_pair_forward(const pn_cosine *axis, float *const buffers[2], float *first,
                            float *second);
void pn_cosine_pair_backward(const pn_cosine *axis, float *const buffers[2], const float *first,
                             const float *second);

#endif
