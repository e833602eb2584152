#include "solver/analysis/fourier.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/symbols/symbols.h"

static const char *const symbol_names[PN_SYMBOL_COUNT] = {
    [PN_SYMBOL_LOCAL] = "local",
    [PN_SYMBOL_NONLOCAL] = "nonlocal",
    [PN_SYMBOL_COLLOCATION] = "collocation",
    [PN_SYMBOL_GALERKIN] = "galerkin",
};

/* For free(); nullptr if memory runs out. */
static pn_wave *waves_of(const pn_wave_vectors *vectors) {
    pn_wave *waves = pn_allocate((int64_t)vectors->count, sizeof *waves);
    for (size_t i = 0; waves && i < vectors->count; i++) {
        memcpy(waves[i].k, vectors->items[i], sizeof waves[i].k);
    }
    return waves;
}

pn_status pn_fourier_estimate(const pn_level *level, const pn_wave_vectors *vectors,
                              double *seconds, pn_error *error) {
    pn_wave *waves = waves_of(vectors);
    if (!waves) {
        return pn_fail_memory(error, "the symbols");
    }
    pn_status status = pn_symbols_estimate(level, waves, vectors->count, seconds, error);
    free(waves);
    return status;
}

static void add_wave(pn_document *out, const pn_wave *wave, int d) {
    pn_document_object(out, nullptr);
    pn_document_numbers(out, "wavevector", wave->k, d);
    for (int kind = 0; kind < PN_SYMBOL_COUNT; kind++) {
        pn_document_list(out, symbol_names[kind]);
        for (int row = 0; row < d; row++) {
            pn_document_numbers(out, nullptr, wave->symbols[kind][row], d);
        }
        pn_document_end(out);
    }
    pn_document_end(out);
}

static void add_answer(pn_document *out, const pn_level *level, const pn_wave *waves, size_t count,
                       const pn_stability *stability) {
    int d = level->grid.dimension;
    pn_document_object(out, nullptr);
    pn_document_list(out, "spacing");
    for (int axis = 0; axis < d; axis++) {
        pn_document_number(out, nullptr, pn_grid_spacing(&level->grid, axis));
    }
    pn_document_end(out);
    pn_document_number(out, "horizon", level->delta);
    pn_document_list(out, "symbols");
    for (size_t i = 0; i < count; i++) {
        add_wave(out, &waves[i], d);
    }
    pn_document_end(out);
    pn_document_object(out, "stability");
    pn_document_number(out, "constant", stability->constant);
    pn_document_numbers(out, "wavevector", stability->k, d);
    pn_document_number(out, "samples", (double)stability->samples);
    pn_document_end(out);
    pn_document_end(out);
}

pn_status pn_fourier_describe(const pn_level *level, const pn_wave_vectors *vectors,
                              pn_context *context, pn_document *document) {
    pn_wave *waves = waves_of(vectors);
    if (!waves) {
        return pn_fail_memory(&context->error, "the symbols");
    }
    pn_stability stability;
    pn_status status = pn_symbols_analyse(level, waves, vectors->count, &stability, context);
    if (status == PN_OK) {
        add_answer(document, level, waves, vectors->count, &stability);
    }
    free(waves);
    return status;
}
