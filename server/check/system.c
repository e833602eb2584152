/* The message holds the counts of unknowns and entries, and then the arrays. */
#include "server/check/system.h"

#include "solver/base/memory.h"

void pn_check_system(const char *description, pn_files *files, pn_message *yield,
                     pn_failure *failure) {
    pn_assembled system = {};
    if (pn_assembled_make(&system, description, files, failure)) {
        const pn_matrix *lower = &system.lower;
        size_t size = (size_t)lower->size;
        size_t entries = (size_t)lower->starts[size];
        pn_message_put(yield, (size_t[]){size, entries}, 2 * sizeof(size_t));
        pn_message_put(yield, lower->starts, (size + 1) * sizeof *lower->starts);
        pn_message_put(yield, lower->rows, entries * sizeof *lower->rows);
        pn_message_put(yield, lower->values, entries * sizeof *lower->values);
        pn_message_put(yield, lower->nodes, size * sizeof *lower->nodes);
        pn_message_put(yield, system.rhs, size * sizeof *system.rhs);
    }
    pn_assembled_clear(&system);
}

bool pn_checked_system_take(pn_assembled *system, pn_message *yield, pn_failure *failure) {
    size_t counts[2] = {};
    pn_message_take(yield, counts, sizeof counts);
    size_t size = counts[0];
    size_t entries = counts[1];
    if (!pn_assembled_reserve(system, (int64_t)yield->size, failure)) {
        return false;
    }
    pn_matrix *lower = &system->lower;
    system->rhs = pn_allocate((int64_t)size, sizeof *system->rhs);
    if (!system->rhs ||
        pn_matrix_allocate(lower, (int64_t)size, (int64_t)entries, nullptr) != PN_OK) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the linear system");
        return false;
    }
    pn_message_take(yield, lower->starts, (size + 1) * sizeof *lower->starts);
    pn_message_take(yield, lower->rows, entries * sizeof *lower->rows);
    pn_message_take(yield, lower->values, entries * sizeof *lower->values);
    pn_message_take(yield, lower->nodes, size * sizeof *lower->nodes);
    pn_message_take(yield, system->rhs, size * sizeof *system->rhs);
    if (yield->broken) {
        pn_failure_set(failure, PN_FAILURE_INTERNAL, "the linear system did not arrive whole");
    }
    return !yield->broken;
}
