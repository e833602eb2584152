#ifndef PN_RESULT_SYMBOL_H
#define PN_RESULT_SYMBOL_H

#include "api/job/job.h"

/* The answer to a body of /v1/symbol, for free(), or nullptr with a failure. Thread-safe. Refuses a
 * request that would take more than a few seconds. */
char *pn_symbol_answer(const char *bytes, size_t size, pn_files *files, pn_failure *failure);

#endif
