/* Answering a request. The answer is sent in a later iteration of the loop, so headers may be added
 * after any of these calls. */
#ifndef PN_SERVER_REPLY_H
#define PN_SERVER_REPLY_H

#include <cJSON.h>

#include "server/http/request.h"

/* Takes over the response, which is nullptr if memory ran out. `type` may be nullptr. */
void pn_reply(pn_request *request, int status, const char *type, struct MHD_Response *response);

/* A body that `read` gives block by block, with the request as its data. `size` may be unknown. */
void pn_reply_stream(pn_request *request, int status, const char *type, uint64_t size, size_t block,
                     MHD_ContentReaderCallback read);

void pn_reply_empty(pn_request *request, int status);

/* These take over the text or the tree, which is nullptr if memory ran out. */
void pn_reply_text(pn_request *request, int status, const char *type, char *text);
void pn_reply_json(pn_request *request, int status, char *json);
void pn_reply_tree(pn_request *request, int status, cJSON *tree);

void pn_reply_failure(pn_request *request, const pn_failure *failure);
void pn_reply_no_memory(pn_request *request);

#define pn_refuse(request, kind, ...)                        \
    (pn_failure_set(&(request)->failure, kind, __VA_ARGS__), \
     pn_reply_failure(request, &(request)->failure))

/* Replies with the request's own failure, or else with its `answer`, as JSON. */
void pn_reply_answer(pn_request *request);

void pn_reply_header(pn_request *request, const char *name, const char *format, ...)
    PN_PRINTF(3, 4);

#endif
