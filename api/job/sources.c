#include "api/job/sources.h"

#include <string.h>

#include "api/wire/embedded.h"
#include "solver/base/spelling.h"

enum {
    MOST_NAMES_SHOWN = 8
};

extern const pn_embedded pn_example_inputs[]; /* api/examples/files */

bool pn_names_example_file(const char *name) {
    return strncmp(name, PN_EXAMPLE_PREFIX, strlen(PN_EXAMPLE_PREFIX)) == 0;
}

pn_status pn_find_example_file([[maybe_unused]] void *data, const char *name, pn_file_place *place,
                               pn_error *error) {
    if (!pn_names_example_file(name)) {
        return pn_fail(error, PN_INVALID, "", "only the examples' files can be named here");
    }
    const char *names[MOST_NAMES_SHOWN];
    size_t count = 0;
    for (const pn_embedded *file = pn_example_inputs; file->name; file++) {
        if (strcmp(file->name, name + strlen(PN_EXAMPLE_PREFIX)) == 0) {
            place->bytes = file->bytes;
            place->size = file->size;
            return PN_OK;
        }
        if (count < MOST_NAMES_SHOWN) {
            names[count++] = file->name;
        }
    }
    return pn_fail(error, PN_INVALID, "", "the examples have no such file; use %s after the colon",
                   pn_alternatives(names, count).text);
}

pn_status pn_find_local_file(void *data, const char *name, pn_file_place *place, pn_error *error) {
    return pn_names_example_file(name) ? pn_find_example_file(nullptr, name, place, error)
                                       : pn_find_by_path(data, name, place, error);
}
