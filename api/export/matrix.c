/* The finest level's linear system in Matrix Market form, assembled again from the stored job. */
#include "api/export/matrix.h"

#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "api/export/source.h"
#include "api/job/job.h"

enum {
    PIECE_LINES = 8192,
    ASSEMBLY_SECONDS = 30,
};

/* What all open downloads of linear systems may hold together. */
static const int64_t MEMORY_BUDGET = 1000000000;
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

static int finest_level(const pn_problem *problem) {
    return problem->levels > 0 ? problem->levels - 1 : 0;
}

static pn_status estimate_finest(const pn_problem *problem, pn_level_estimate *estimate,
                                 pn_error *error) {
    pn_level level;
    pn_status status = pn_level_init(&level, problem, finest_level(problem), error);
    return status == PN_OK ? pn_scheme_of(problem)->estimate(&level, 1, estimate, error) : status;
}

/* The lower triangle, and the system that it is assembled from. */
static double bytes_needed(const pn_level_estimate *estimate) {
    double entries = (estimate->matrix_entries + estimate->unknowns) / 2;
    return entries * (sizeof(int64_t) + sizeof(double)) +
           estimate->methods[PN_METHOD_ITERATIVE].bytes;
}

static bool is_within_limits(const pn_level_estimate *estimate) {
    return estimate->unknowns <= PN_LIMIT_MATRIX_UNKNOWNS &&
           estimate->matrix_entries <= PN_LIMIT_MATRIX_ENTRIES &&
           bytes_needed(estimate) <= (double)MEMORY_BUDGET;
}

/* The count alone decides for the smallest and the largest jobs, which spares them an estimate. */
bool pn_matrix_is_offered(const pn_problem *problem, int64_t unknowns) {
    if (unknowns > PN_LIMIT_MATRIX_UNKNOWNS) {
        return false;
    }
    pn_level_estimate estimate;
    pn_error error;
    return 8 * unknowns * unknowns <= PN_LIMIT_MATRIX_ENTRIES ||
           (estimate_finest(problem, &estimate, &error) == PN_OK && is_within_limits(&estimate));
}

static bool admit(const pn_problem *problem, linear_system *system, pn_failure *failure) {
    pn_level_estimate estimate;
    pn_error error;
    if (estimate_finest(problem, &estimate, &error) != PN_OK) {
        pn_failure_from_error(failure, &error);
        return false;
    }
    if (!is_within_limits(&estimate)) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the system has about %.0f unknowns and %.3g entries, and needs %.0f MB; an "
                       "export is limited to %d unknowns, %.3g entries and %.0f MB. Solve on a "
                       "coarser grid or with a smaller horizon",
                       estimate.unknowns, estimate.matrix_entries, bytes_needed(&estimate) / 1e6,
                       PN_LIMIT_MATRIX_UNKNOWNS, (double)PN_LIMIT_MATRIX_ENTRIES,
                       (double)MEMORY_BUDGET / 1e6);
        return false;
    }
    system->reserved = llround(bytes_needed(&estimate));
    if (atomic_fetch_add(&memory_in_use, system->reserved) + system->reserved > MEMORY_BUDGET) {
        pn_failure_set(failure, PN_FAILURE_BUSY,
                       "other downloads of linear systems hold the %.0f MB set aside for them; try "
                       "again when one has ended",
                       (double)MEMORY_BUDGET / 1e6);
        return false;
    }
    return true;
}

static bool before_deadline(void *deadline, const pn_progress *progress) {
    (void)progress;
    return pn_now() < *(double *)deadline;
}

static bool assemble(const pn_problem *problem, linear_system *system, pn_failure *failure) {
    double deadline = pn_now() + ASSEMBLY_SECONDS;
    pn_context context = {.monitor = before_deadline, .monitor_data = &deadline};
    pn_context_open(&context, 1);
    pn_status status =
        pn_assemble_level(problem, finest_level(problem), &context, &system->lower, &system->rhs);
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
    cJSON *description = pn_json_parse(source->stored.texts[PN_STORED_TEXT_JOB]);
    pn_job *job = system ? pn_job_from_json(description, "", failure) : NULL;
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
        *(matrix->starts[middle] <= entry ? &low : &high) = middle;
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
