/* Fourier analysis of a level in either collocation scheme, at some wave vectors. */
#ifndef PN_ANALYSIS_FOURIER_H
#define PN_ANALYSIS_FOURIER_H

#include "solver/base/context.h"
#include "solver/base/document.h"
#include "solver/problem/level.h"

typedef struct pn_wave_vectors {
    double (*items)[3];
    size_t count;
} pn_wave_vectors;

/* The predicted seconds of pn_fourier_describe. */
pn_status pn_fourier_estimate(const pn_level *level, const pn_wave_vectors *vectors,
                              double *seconds, pn_error *error);

/* Writes the symbols and the stability constant as the object of docs/results.md. */
pn_status pn_fourier_describe(const pn_level *level, const pn_wave_vectors *vectors,
                              pn_context *context, pn_document *document);

#endif
