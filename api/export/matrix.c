/* The finest level's linear system in Matrix Market form, assembled again from the stored job. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "api/export/source.h"
#include "api/job/job.h"
#include "api/result/matrix_limits.h"

enum {
    PIECE_LINES = 8192,
    ASSEMBLY_SECONDS = 30,
};

/* By all open downloads of linear systems. */
static atomic_int_least64_t memory_in_use;

static const char NUMBERING[] =
    "% perinav: A x = b. The unknowns are numbered by node, in C order (the last axis fastest),\n"
    "% and within a node by component. unknowns.csv lists them.\n";

typedef struct linear_system {
    pn_matrix lower;
    double *rhs;
    int32_t (*nodes)[3];
    int64_t size;
    int64_t reserved; /* bytes of the budget */
} linear_system;

static void reserve_only(linear_system *system, int64_t bytes) {
    memory_in_use += bytes - system->reserved;
    system->reserved = bytes;
}

static void linear_system_free(void *state) {
    linear_system *system = state;
    pn_matrix_clear(&system->lower);
    free(system->rhs);
    free(system->nodes);
    reserve_only(system, 0);
    free(system);
}

static bool admit(const pn_problem *problem, linear_system *system, pn_failure *failure) {
    pn_system_size estimate;
    pn_error error;
    if (pn_linear_system_estimate(problem, &estimate, &error) != PN_OK) {
        pn_failure_from_error(failure, &error);
        return false;
    }
    if (!pn_matrix_is_within_limits(&estimate)) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the system has about %.0f unknowns and %.3g entries, and needs %.0f MB; an "
                       "export is limited to %d unknowns, %.3g entries and %.0f MB. Solve on a "
                       "coarser grid or with a smaller horizon",
                       estimate.unknowns, estimate.entries, estimate.bytes / 1e6,
                       PN_LIMIT_MATRIX_UNKNOWNS, (double)PN_LIMIT_MATRIX_ENTRIES,
                       (double)PN_LIMIT_MATRIX_BYTES / 1e6);
        return false;
    }
    system->reserved = llround(estimate.bytes);
    if (atomic_fetch_add(&memory_in_use, system->reserved) + system->reserved >
        PN_LIMIT_MATRIX_BYTES) {
        pn_failure_set(failure, PN_FAILURE_BUSY,
                       "other downloads of linear systems hold the %.0f MB set aside for them; try "
                       "again when one has ended",
                       (double)PN_LIMIT_MATRIX_BYTES / 1e6);
        return false;
    }
    return true;
}

static bool assemble(const pn_problem *problem, linear_system *system, pn_failure *failure) {
    pn_context context = {.time_limit = ASSEMBLY_SECONDS};
    pn_context_open(&context, 1);
    pn_status status = pn_linear_system_assemble(problem, &context, &system->lower, &system->rhs);
    if (status == PN_CANCELLED) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "assembling the system takes more than the %d s that an export may; solve "
                       "on a coarser grid or with a smaller horizon",
                       ASSEMBLY_SECONDS);
    } else if (status != PN_OK) {
        pn_failure_from_error(failure, &context.error);
    }
    pn_context_close(&context);
    system->size = system->lower.size;
    return status == PN_OK;
}

static linear_system *open_system(pn_source *source, pn_failure *failure) {
    linear_system *system = pn_source_allocate(source, sizeof *system, linear_system_free, failure);
    errno = 0;
    cJSON *description = pn_json_parse(source->stored.texts[PN_STORED_TEXT_JOB]);
    if (!description) {
        pn_stored_refuse(failure);
        return NULL;
    }
    pn_job *job = system ? pn_job_from_json(description, "", NULL, failure) : NULL;
    bool ready =
        job && admit(job->problem, system, failure) && assemble(job->problem, system, failure);
    pn_job_free(job);
    cJSON_Delete(description);
    return ready ? system : NULL;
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
    const pn_matrix *lower = &((linear_system *)source->state)->lower;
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
        source->pieces = system->lower.starts[system->size] / PIECE_LINES + 1;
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
        pn_buffer_number(out, system->rhs[i], "nan", '\n');
    }
}

/* For a download with a line to each unknown, which need not hold the matrix. */
static bool open_lines(pn_source *source, pn_failure *failure) {
    linear_system *system = open_system(source, failure);
    if (system) {
        system->nodes = system->lower.nodes;
        system->lower.nodes = NULL;
        pn_matrix_clear(&system->lower);
        reserve_only(system, system->size * (int64_t)(sizeof(double) + sizeof *system->nodes));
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
    int d = source->stored.frame.grid.dimension;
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
