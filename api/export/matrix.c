/* The finest level's linear system in Matrix Market form. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/export/source.h"

enum {
    PIECE_LINES = 8192
};

static const char NUMBERING[] =
    "% perinav: A x = b. The unknowns are numbered by node, in C order (the last axis fastest),\n"
    "% and within a node by component. unknowns.csv lists them.\n";

typedef struct linear_system {
    pn_assembled held;
    int32_t (*nodes)[3];
    int64_t size;
} linear_system;

static void linear_system_free(void *state) {
    linear_system *system = state;
    pn_assembled_clear(&system->held);
    free(system->nodes);
    free(system);
}

static linear_system *open_system(pn_source *source, pn_failure *failure) {
    linear_system *system = pn_source_allocate(source, sizeof *system, linear_system_free, failure);
    if (!system) {
        return nullptr;
    }
    if (source->system) {
        system->held = *source->system;
        *source->system = (pn_assembled){};
    } else if (!pn_assembled_make(&system->held, source->index.texts[PN_STORED_TEXT_JOB],
                                  source->files, failure)) {
        return nullptr;
    }
    system->size = system->held.lower.size;
    return system;
}

static int64_t column_of(const pn_matrix *matrix, int64_t entry) {
    int64_t low = 0;
    for (int64_t high = matrix->size; high - low > 1;) {
        int64_t middle = low + (high - low) / 2;
        if (matrix->starts[middle] <= entry) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static void make_matrix(pn_source *source, int64_t piece, pn_buffer *out) {
    const pn_matrix *lower = &((linear_system *)source->state)->held.lower;
    int64_t entries = lower->starts[lower->size];
    if (piece == 0) {
        pn_buffer_print(out, "%%%%MatrixMarket matrix coordinate real symmetric\n%s", NUMBERING);
        pn_buffer_print(out, "%" PRId64 " %" PRId64 " %" PRId64 "\n", lower->size, lower->size,
                        entries);
    }
    int64_t entry = piece * PIECE_LINES;
    int64_t column = column_of(lower, entry);
    for (; entry < entries && entry < (piece + 1) * PIECE_LINES; entry++) {
        while (lower->starts[column + 1] <= entry) {
            column++;
        }
        pn_buffer_index(out, lower->rows[entry] + 1, ' ');
        pn_buffer_index(out, column + 1, ' ');
        pn_buffer_number(out, lower->values[entry], "nan", '\n');
    }
}

bool pn_open_matrix(pn_source *source, pn_failure *failure) {
    const linear_system *system = open_system(source, failure);
    if (system) {
        source->pieces = system->held.lower.starts[system->size] / PIECE_LINES + 1;
        source->make = make_matrix;
    }
    return system;
}

static void make_rhs(pn_source *source, int64_t piece, pn_buffer *out) {
    const linear_system *system = source->state;
    if (piece == 0) {
        pn_buffer_print(out, "%%%%MatrixMarket matrix array real general\n%s%" PRId64 " 1\n",
                        NUMBERING, system->size);
    }
    for (int64_t i = piece * PIECE_LINES; i < system->size && i < (piece + 1) * PIECE_LINES; i++) {
        pn_buffer_number(out, system->held.rhs[i], "nan", '\n');
    }
}

/* For a download with a line to each unknown, which need not hold the matrix. */
static bool open_lines(pn_source *source, pn_failure *failure) {
    linear_system *system = open_system(source, failure);
    if (system) {
        system->nodes = system->held.lower.nodes;
        system->held.lower.nodes = nullptr;
        pn_matrix_clear(&system->held.lower);
        pn_assembled_reserve(&system->held,
                             system->size * (int64_t)(sizeof(double) + sizeof *system->nodes),
                             failure);
        source->pieces = system->size / PIECE_LINES + 1;
    }
    return system;
}

bool pn_open_rhs(pn_source *source, pn_failure *failure) {
    source->make = make_rhs;
    return open_lines(source, failure);
}

static void make_unknowns(pn_source *source, int64_t piece, pn_buffer *out) {
    const linear_system *system = source->state;
    int d = source->selection.stored->frame.grid.dimension;
    if (piece == 0) {
        pn_buffer_print(out, d == 3 ? "i,j,k,component\n" : "i,j,component\n");
    }
    for (int64_t i = piece * PIECE_LINES; i < system->size && i < (piece + 1) * PIECE_LINES; i++) {
        for (int axis = 0; axis < d; axis++) {
            pn_buffer_index(out, system->nodes[i][axis], ',');
        }
        pn_buffer_index(out, i % d, '\n');
    }
}

bool pn_open_unknowns(pn_source *source, pn_failure *failure) {
    source->make = make_unknowns;
    return open_lines(source, failure);
}
