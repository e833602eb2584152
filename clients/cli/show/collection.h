/* Jobs, sweeps and files have commands in common. A collection holds what differs between them. */
#ifndef PN_CLI_SHOW_COLLECTION_H
#define PN_CLI_SHOW_COLLECTION_H

#include "clients/cli/show/bar.h"
#include "clients/cli/show/columns.h"

/* The columns that every collection has. */
// clang-format off
#define PN_ID_AND_NAME_COLUMNS {"id", "id", pn_format_plain}, {"name", "name", pn_format_plain}
#define PN_ORIGIN_COLUMNS \
    {"created", "created", pn_format_time}, {"owner", "owner", pn_format_brief}
// clang-format on

typedef struct pn_collection {
    const char *noun;
    const char *plural; /* the route below /v1, and the key of a listing */
    const pn_column *listing;
    void (*show)(const cJSON *document);
    void (*draw)(pn_bar *bar, const cJSON *document);
} pn_collection;

extern const pn_collection pn_jobs;
extern const pn_collection pn_sweeps;
extern const pn_collection pn_uploads; /* which have no status, and so no progress to draw */

bool pn_has_ended(const cJSON *document);

/* Prints the document, as JSON or for people. The code tells how it ended, if it has. */
pn_exit pn_report_document(const pn_options *options, const pn_collection *collection,
                           const cJSON *document);

#endif
