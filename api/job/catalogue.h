/* The documents that are built into the programs. */
#ifndef PN_JOB_CATALOGUE_H
#define PN_JOB_CATALOGUE_H

#include "api/wire/embedded.h"

/* api/examples/ID.json, each a job whose `name` is its title. */
extern const pn_embedded pn_example_files[];

/* {"examples": [{"id", "name", "job"}]}, for free(). */
char *pn_examples_json(void);

/* The OpenAPI description, which lasts as long as the program. The first call generates the schema
 * of a job; while there is no memory for that, the description comes without it. */
const char *pn_openapi_json(void);

#endif
