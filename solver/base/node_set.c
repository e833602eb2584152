#include "solver/base/node_set.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

/* Moves the run on to the next one in its row of the mask. */
static bool next_run(const uint8_t *row, int64_t length, uint8_t value, pn_run *run) {
    int64_t from = run->start + run->length;
    if (!row) {
        *run = (pn_run){.length = length};
        return from < length;
    }
    const uint8_t *first = memchr(row + from, value, (size_t)(length - from));
    if (!first) {
        return false;
    }
    const uint8_t *end = first;
    while (end < row + length && *end == value) {
        end++;
    }
    *run = (pn_run){.start = first - row, .length = end - first};
    return true;
}

/* Finds the set's box and size, and returns the number of its runs. */
static int64_t survey(pn_node_set *set, const pn_box *box, const uint8_t *mask, uint8_t value) {
    int last = box->dimension == 3 ? 2 : 1;
    int64_t length = pn_box_row_length(box);
    int64_t low[3] = {INT64_MAX, INT64_MAX, INT64_MAX};
    int64_t high[3] = {INT64_MIN, INT64_MIN, INT64_MIN};
    int64_t runs = 0;
    for (int64_t row = 0; row < pn_box_rows(box); row++) {
        for (pn_run run = {};
             next_run(mask ? mask + row * length : nullptr, length, value, &run);) {
            int64_t index[3];
            pn_box_index(box, row * length + run.start, index);
            for (int axis = 0; axis <= last; axis++) {
                int64_t end = index[axis] + (axis == last ? run.length : 1);
                low[axis] = index[axis] < low[axis] ? index[axis] : low[axis];
                high[axis] = end > high[axis] ? end : high[axis];
            }
            set->size += run.length;
            runs++;
        }
    }
    set->box = *box;
    for (int axis = 0; axis <= last; axis++) {
        set->box.first[axis] = runs ? low[axis] : 0;
        set->box.count[axis] = runs ? high[axis] - low[axis] : 0;
    }
    return runs;
}

pn_status pn_node_set_init(pn_node_set *set, const pn_box *box, const uint8_t *mask, uint8_t value,
                           pn_placement placement, pn_error *error) {
    *set = (pn_node_set){};
    set->runs = pn_allocate(survey(set, box, mask, value), sizeof *set->runs);
    set->row_runs = pn_allocate(pn_box_rows(&set->box) + 1, sizeof *set->row_runs);
    if (!set->runs || !set->row_runs) {
        pn_node_set_clear(set);
        return pn_fail_memory(error, "a set of nodes");
    }
    int64_t length = pn_box_row_length(&set->box);
    int64_t runs = 0;
    int64_t packed = 0;
    for (int64_t row = 0; row < pn_box_rows(&set->box); row++) {
        int64_t index[3];
        pn_box_index(&set->box, row * length, index);
        int64_t offset = pn_box_offset(box, index);
        for (pn_run run = {}; next_run(mask ? mask + offset : nullptr, length, value, &run);) {
            run.place = placement == PN_PACKED ? packed : offset + run.start;
            packed += run.length;
            set->runs[runs++] = run;
        }
        set->row_runs[row + 1] = runs;
    }
    return PN_OK;
}

void pn_node_set_clear(pn_node_set *set) {
    free(set->row_runs);
    free(set->runs);
    *set = (pn_node_set){};
}

void pn_node_set_index(const pn_node_set *set, int64_t row, const pn_run *run, int64_t index[3]) {
    pn_box_index(&set->box, row * pn_box_row_length(&set->box) + run->start, index);
}

int64_t pn_row_grain(const pn_box *box, int64_t nodes) {
    return 1 + nodes / (pn_box_row_length(box) + 1);
}
