/* From a download's query to a selection. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/export/selection.h"
#include "solver/base/memory.h"

enum {
    WANTED_SIZE = 160
};

/* Returns false, having written what the value must be. */
typedef bool argument_reader(pn_selection *selection, const char *value, char *wanted);

int64_t pn_whole_number(const char *text) {
    char *end = nullptr;
    errno = 0;
    int64_t value = strtoll(text, &end, 10);
    return isdigit((unsigned char)text[0]) && !*end && !errno ? value : -1;
}

const char *pn_request_argument(const pn_export_request *request, const char *name) {
    for (size_t i = 0; i < request->argument_count; i++) {
        if (strcmp(request->arguments[i].name, name) == 0) {
            return request->arguments[i].value;
        }
    }
    return nullptr;
}

static bool read_stride(pn_selection *selection, const char *value, char *wanted) {
    snprintf(wanted, WANTED_SIZE, "a whole number, at least 1");
    selection->stride = pn_whole_number(value);
    return selection->stride >= 1;
}

static bool read_slice(pn_selection *selection, const char *value, char *wanted) {
    const pn_grid *grid = &selection->stored->frame.grid;
    int axis = tolower((unsigned char)value[0]) - 'x';
    if (grid->dimension != 3) {
        snprintf(wanted, WANTED_SIZE, "left out, since the grid is 2D");
        return false;
    }
    if (axis < 0 || axis > 2 || value[1] != ':') {
        snprintf(wanted, WANTED_SIZE, "an axis and a node's index, such as z:0");
        return false;
    }
    snprintf(wanted, WANTED_SIZE, "from %c:0 to %c:%" PRId64, value[0], value[0],
             grid->cells[axis]);
    selection->slice_axis = axis;
    selection->slice_index = pn_whole_number(value + 2);
    return selection->slice_index >= 0 && selection->slice_index <= grid->cells[axis];
}

static bool read_component(pn_selection *selection, const char *value, char *wanted) {
    int count = pn_field_components(selection->field, selection->stored->frame.grid.dimension);
    int length = 0;
    for (int i = 0; i < count; i++) {
        const char *name = pn_component_name(selection->field, i);
        if (strcasecmp(value, name) == 0 || pn_whole_number(value) == i) {
            selection->component = i;
            return true;
        }
        length += snprintf(wanted + length, WANTED_SIZE - length, "%s, ", name);
    }
    snprintf(wanted + length, WANTED_SIZE - length, "magnitude, or an index from 0 to %d",
             count - 1);
    selection->component = PN_MAGNITUDE;
    return strcasecmp(value, "magnitude") == 0;
}

static bool read_bound(double *bound, const char *value, char *wanted) {
    snprintf(wanted, WANTED_SIZE, "a finite number, with any + written as %%2B");
    char *end = nullptr;
    *bound = strtod(value, &end);
    return end != value && !*end && isfinite(*bound);
}

static bool read_min(pn_selection *selection, const char *value, char *wanted) {
    return read_bound(&selection->range[0], value, wanted);
}

static bool read_max(pn_selection *selection, const char *value, char *wanted) {
    return read_bound(&selection->range[1], value, wanted);
}

static const struct {
    const char *name;
    unsigned kind;
    argument_reader *read; /* nullptr if the caller has read it */
} arguments[] = {
    {"stride", PN_TAKES_STRIDE, read_stride},
    {"slice", PN_TAKES_PART, read_slice},
    {"component", PN_TAKES_PART, read_component},
    {"min", PN_TAKES_RANGE, read_min},
    {"max", PN_TAKES_RANGE, read_max},
    {"frame", PN_TAKES_FRAME, nullptr},
};

static void refuse_name(const char *name, unsigned takes, pn_failure *failure) {
    char known[WANTED_SIZE] = "none";
    int length = 0;
    for (size_t i = 0; i < PN_COUNT(arguments); i++) {
        if (arguments[i].kind & takes) {
            length += snprintf(known + length, sizeof known - length, "%s%s", length ? ", " : "",
                               arguments[i].name);
        }
    }
    pn_failure_set(failure, PN_FAILURE_BAD_REQUEST,
                   "this download has no argument \"%.100s\"; it takes %s", name, known);
}

static bool read_argument(pn_selection *selection, const pn_argument *given, unsigned takes,
                          unsigned *seen, pn_failure *failure) {
    for (size_t i = 0; i < PN_COUNT(arguments); i++) {
        if (!(arguments[i].kind & takes) || strcmp(given->name, arguments[i].name) != 0) {
            continue;
        }
        const char *value = given->value ? given->value : "";
        char wanted[WANTED_SIZE] = "given only once";
        if ((*seen & 1U << i) ||
            (arguments[i].read && !arguments[i].read(selection, value, wanted))) {
            pn_failure_set(failure, PN_FAILURE_BAD_REQUEST, "`%s` is \"%.100s\", but must be %s",
                           given->name, value, wanted);
            return false;
        }
        *seen |= 1U << i;
        return true;
    }
    refuse_name(given->name, takes, failure);
    return false;
}

bool pn_selection_init(pn_selection *selection, pn_stored *stored, pn_field field,
                       const pn_export_request *request, unsigned takes, pn_failure *failure) {
    *selection = (pn_selection){
        .stored = stored,
        .field = field,
        .component = PN_ALL_COMPONENTS,
        .stride = 1,
        .slice_axis = -1,
        .range = {NAN, NAN},
    };
    unsigned seen = 0;
    for (size_t i = 0; i < request->argument_count; i++) {
        if (!read_argument(selection, &request->arguments[i], takes, &seen, failure)) {
            return false;
        }
    }
    if (selection->range[0] > selection->range[1]) {
        pn_failure_set(failure, PN_FAILURE_BAD_REQUEST, "`min` is %g, above `max`, which is %g",
                       selection->range[0], selection->range[1]);
        return false;
    }
    pn_selection_arrange(selection, false);
    return true;
}
