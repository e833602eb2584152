#include "solver/meshfree/mechanics/convolution.h"

#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    ODD_ALONG_Z = 4
};

/* A weight that is not zero. */
typedef struct entry {
    pn_coupling coupling;
    int offset[3];
    int slot;
} entry;

static int compare_keys(const int *a, const int *b, int count) {
    for (int i = 0; i < count; i++) {
        if (a[i] != b[i]) {
            return a[i] - b[i];
        }
    }
    return 0;
}

static int by_fold(const void *first, const void *second) {
    int keys[2][4];
    for (int i = 0; i < 2; i++) {
        const entry *e = i ? second : first;
        keys[i][0] = e->offset[0];
        keys[i][1] = e->offset[1];
        keys[i][2] = e->coupling.field;
        keys[i][3] = e->coupling.odd % ODD_ALONG_Z;
    }
    return compare_keys(keys[0], keys[1], 4);
}

static int by_row(const void *first, const void *second) {
    int keys[2][4];
    for (int i = 0; i < 2; i++) {
        const entry *e = i ? second : first;
        keys[i][0] = e->coupling.output;
        keys[i][1] = e->offset[2];
        keys[i][2] = e->coupling.odd / ODD_ALONG_Z;
        keys[i][3] = e->slot;
    }
    return compare_keys(keys[0], keys[1], 4);
}

/* Returns the number of outputs. */
static int list_entries(const pn_family *family, pn_coupler *couple, int count, pn_list *entries) {
    int outputs = 0;
    for (const pn_bond *bond = family->bonds; bond < family->bonds + family->inner_count; bond++) {
        const int *n = bond->offset;
        int axes = (n[0] != 0) | (n[1] != 0) << 1 | (n[2] != 0) << 2;
        for (int i = 0; n[1] >= 0 && n[2] >= 0 && i < count; i++) {
            entry found = {couple(bond, i), {n[0], n[1], n[2]}};
            outputs = found.coupling.output < outputs ? outputs : found.coupling.output + 1;
            /* The line through the node itself is folded with itself. */
            found.coupling.weight *= n[0] == 0 && n[1] == 0 ? 0.5 : 1;
            if (found.coupling.weight != 0 && (found.coupling.odd & ~axes) == 0) {
                pn_list_push(entries, found);
            }
        }
    }
    return outputs;
}

static bool on_same_lines(const entry *a, const entry *b) {
    return a->offset[0] == b->offset[0] && a->offset[1] == b->offset[1];
}

static void list_folds(pn_convolution *convolution, const pn_lattice *lattice, entry *first,
                       entry *end) {
    for (entry *e = first; e < end;) {
        const entry *start = e;
        pn_lines lines = {{e->offset[0] * lattice->stride[0], e->offset[1] * lattice->stride[1]},
                          e->offset[1]};
        for (; e < end && on_same_lines(e, start); lines.fold_count++) {
            pn_fold fold = {e->coupling.field, {PN_NO_SLOT, PN_NO_SLOT, PN_NO_SLOT, PN_NO_SLOT}};
            for (; e < end && on_same_lines(e, start) && e->coupling.field == fold.field; e++) {
                int *slot = &fold.slots[e->coupling.odd % ODD_ALONG_Z];
                e->slot = *slot = *slot == PN_NO_SLOT ? convolution->slot_count++ : *slot;
            }
            pn_list_push(&convolution->folds, fold);
        }
        lines.is_foremost = e == end || e->offset[0] != start->offset[0];
        pn_list_push(&convolution->lines, lines);
    }
}

static bool in_same_row(const entry *a, const entry *b) {
    return a->coupling.output == b->coupling.output && a->offset[2] == b->offset[2] &&
           a->coupling.odd / ODD_ALONG_Z == b->coupling.odd / ODD_ALONG_Z;
}

static void list_rows(pn_convolution *convolution, int outputs, const entry *e, const entry *end) {
    for (int output = 0; output < outputs; output++) {
        int count = 0;
        for (; e < end && e->coupling.output == output; count++) {
            int sign = e->coupling.odd & ODD_ALONG_Z ? -1 : 1;
            pn_shifted_row row = {e->offset[2], e->offset[2] ? sign : 0};
            for (const entry *start = e; e < end && in_same_row(e, start); e++, row.term_count++) {
                pn_row_term term = {e->coupling.weight, e->slot};
                pn_list_push(&convolution->terms, term);
            }
            pn_list_push(&convolution->rows, row);
        }
        pn_list_push(&convolution->row_counts, count);
        convolution->most_rows = count > convolution->most_rows ? count : convolution->most_rows;
    }
}

bool pn_convolution_init(pn_convolution *convolution, const pn_family *family,
                         const pn_lattice *lattice, pn_coupler *couple, int coupling_count) {
    *convolution =
        (pn_convolution){.margin = family->reach[2] <= PN_BLOCK / 2 ? PN_BLOCK / 2 : PN_BLOCK};
    pn_list list = {};
    int outputs = list_entries(family, couple, coupling_count, &list);
    entry *entries = list.items;
    bool is_whole = !list.incomplete;
    if (entries) {
        qsort(entries, (size_t)list.count, sizeof *entries, by_fold);
        list_folds(convolution, lattice, entries, entries + list.count);
        qsort(entries, (size_t)list.count, sizeof *entries, by_row);
        list_rows(convolution, outputs, entries, entries + list.count);
    }
    pn_list_clear(&list);
    return is_whole && !convolution->lines.incomplete && !convolution->folds.incomplete &&
           !convolution->row_counts.incomplete && !convolution->rows.incomplete &&
           !convolution->terms.incomplete;
}

void pn_convolution_clear(pn_convolution *convolution) {
    pn_list_clear(&convolution->lines);
    pn_list_clear(&convolution->folds);
    pn_list_clear(&convolution->row_counts);
    pn_list_clear(&convolution->rows);
    pn_list_clear(&convolution->terms);
    *convolution = (pn_convolution){};
}
