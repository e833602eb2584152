#ifndef PN_JOB_SCHEMA_H
#define PN_JOB_SCHEMA_H

#include "api/wire/builder.h"

/* Completes the `components.schemas` of an OpenAPI description from the table of keys: fills in its
 * "Job", and adds "Formula". docs/jobs.md explains the keywords that start with "x-". */
void pn_add_job_schemas(pn_builder *builder, cJSON *schemas);

#endif
