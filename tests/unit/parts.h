/* Files for the tests of readers and facets: written here, or taken from tests/fuzz/files. */
#ifndef PN_TESTS_PARTS_H
#define PN_TESTS_PARTS_H

#include "solver/input/vec.h"
#include "solver/shape/facets/facets.h"
#include "tests/unit/check.h"

enum {
    ENOUGH_MEMORY = 64 << 20
};

typedef struct part {
    pn_input *input;
    pn_facets *facets; /* nullptr for an array */
    pn_notes warnings;
} part;

/* A file is a list of bytes. */
pn_list sample_file(const char *name);
void file_print(pn_list *file, const char *format, ...) PN_PRINTF(2, 3);

/* Both fail the test if the file is refused. The first clears the file. */
part part_from(pn_list *file, const pn_facets_options *options);
part part_named(const char *name, const pn_facets_options *options);
void part_clear(part *made);

/* Asserts that reading the bytes, or else building their surface, fails with these words. */
void assert_file_refused(const void *bytes, size_t size, const char *words);

/* Whether the set takes the facet that is nearest to the point. */
bool set_covers(const part *made, const char *set, pn_vec point);

#endif
