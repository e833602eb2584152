#include "server/http/reply.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/wire/json.h"

void pn_reply(pn_request *request, int status, const char *type, struct MHD_Response *response) {
    request->status = status;
    request->response = response;
    request->poll = nullptr;
    if (type) {
        pn_reply_header(request, "Content-Type", "%s", type);
    }
    pn_request_resume(request);
}

/* libmicrohttpd 0.9.75 sends a last chunk even in a 304 or an answer to HEAD, and the client
 * would take that for the start of the next answer. Without chunks it closes the connection
 * instead. */
void pn_reply_stream(pn_request *request, int status, const char *type, uint64_t size, size_t block,
                     MHD_ContentReaderCallback read) {
    struct MHD_Response *response =
        MHD_create_response_from_callback(size, block, read, request, nullptr);
    if (response && size == MHD_SIZE_UNKNOWN &&
        (status == MHD_HTTP_NOT_MODIFIED || strcmp(request->method, MHD_HTTP_METHOD_HEAD) == 0)) {
        MHD_set_response_options(response, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END);
    }
    pn_reply(request, status, type, response);
}

void pn_reply_empty(pn_request *request, int status) {
    pn_reply(request, status, nullptr,
             MHD_create_response_from_buffer(0, nullptr, MHD_RESPMEM_PERSISTENT));
}

static void reply_owned(pn_request *request, int status, const char *type, char *bytes,
                        size_t size) {
    struct MHD_Response *response =
        bytes ? MHD_create_response_from_buffer_with_free_callback(size, bytes, free) : nullptr;
    if (!response) {
        free(bytes);
    }
    pn_reply(request, status, type, response);
}

/* Replaces the final zero byte by a line break, so that the text ends well on a terminal. */
static void reply_line(pn_request *request, int status, const char *type, char *text) {
    size_t size = text ? strlen(text) + 1 : 0;
    if (text) {
        text[size - 1] = '\n';
    }
    reply_owned(request, status, type, text, size);
}

void pn_reply_text(pn_request *request, int status, const char *type, char *text) {
    if (text) {
        reply_owned(request, status, type, text, strlen(text));
    } else {
        pn_reply_no_memory(request);
    }
}

void pn_reply_json(pn_request *request, int status, char *json) {
    if (json) {
        reply_line(request, status, "application/json", json);
    } else {
        pn_reply_no_memory(request);
    }
}

void pn_reply_tree(pn_request *request, int status, cJSON *tree) {
    pn_reply_json(request, status, tree ? pn_json_print(tree, false) : nullptr);
    cJSON_Delete(tree);
}

void pn_reply_failure(pn_request *request, const pn_failure *failure) {
    reply_line(request, pn_failure_status(failure), "application/problem+json",
               pn_failure_json(failure));
    if (failure->kind == PN_FAILURE_BUSY || failure->kind == PN_FAILURE_UNAVAILABLE) {
        pn_reply_header(request, "Retry-After", "2");
    }
}

void pn_reply_no_memory(pn_request *request) {
    pn_refuse(request, PN_FAILURE_NO_MEMORY, "the server ran out of memory for this request");
}

void pn_reply_answer(pn_request *request) {
    if (request->failure.kind != PN_FAILURE_NONE) {
        pn_reply_failure(request, &request->failure);
        return;
    }
    pn_reply_json(request, MHD_HTTP_OK, request->answer);
    request->answer = nullptr;
}

void pn_reply_header(pn_request *request, const char *name, const char *format, ...) {
    char value[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    if (request->response) {
        MHD_add_response_header(request->response, name, value);
    }
}
