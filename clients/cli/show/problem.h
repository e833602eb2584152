/* Problem documents, as messages on standard error. */
#ifndef PN_CLI_SHOW_PROBLEM_H
#define PN_CLI_SHOW_PROBLEM_H

#include <cJSON.h>

#include "api/wire/failure.h"
#include "clients/cli/options.h"

/* Prints the lead, such as "the job failed: ", the cause, and every fault with its pointer. */
void pn_show_problem(const char *lead, const cJSON *problem);

/* Tells why a request was refused and what to do, and with --json prints the document too. */
pn_exit pn_report_problem(const pn_options *options, const cJSON *problem);

/* The same for a refusal made here. Clears the failure. */
pn_exit pn_report_failure(const pn_options *options, pn_failure *failure);

#endif
