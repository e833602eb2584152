#include "server/http/conditions.h"

#include <string.h>

#include "server/http/reply.h"

bool pn_conditions_match(pn_request *request, const char *etag) {
    const char *wanted = pn_request_header(request, "If-Match");
    if (!wanted || strcmp(wanted, "*") == 0) {
        return true;
    }
    for (const char *at = wanted; etag && (at = strstr(at, etag)); at++) {
        bool is_weak = at > wanted && at[-1] == '/';
        if (!is_weak) {
            return true;
        }
    }
    pn_refuse(request, PN_FAILURE_PRECONDITION, "If-Match does not hold: the ETag here is %s",
              etag ? etag : "none");
    return false;
}

static ssize_t read_nothing([[maybe_unused]] void *data, [[maybe_unused]] uint64_t position,
                            [[maybe_unused]] char *buffer, [[maybe_unused]] size_t capacity) {
    return MHD_CONTENT_READER_END_OF_STREAM;
}

/* A 304 may state only the length that a 200 would, and libmicrohttpd states that of its response.
 */
bool pn_conditions_hold(pn_request *request, const char *etag, int64_t size) {
    if (!pn_conditions_match(request, etag)) {
        return false;
    }
    const char *known = pn_request_header(request, "If-None-Match");
    if (!known || (strcmp(known, "*") != 0 && !strstr(known, etag))) {
        return true;
    }
    pn_reply_stream(request, MHD_HTTP_NOT_MODIFIED, nullptr,
                    size < 0 ? MHD_SIZE_UNKNOWN : (uint64_t)size, 1, read_nothing);
    return false;
}
