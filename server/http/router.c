#include "server/http/router.h"

#include <math.h>
#include <string.h>

#include "server/http/http.h"
#include "server/http/reply.h"

/* An id that is too long is left empty, which matches nothing. */
static bool matches(const char *pattern, pn_request *request) {
    const char *path = request->path;
    for (; *pattern; pattern++) {
        if (*pattern == '+') {
            request->rest = path;
            return *path != '\0';
        }
        size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
        if (length == 0) {
            return false;
        }
        if (*pattern == '*') {
            snprintf(request->id, sizeof request->id, "%.*s",
                     length < sizeof request->id ? (int)length : 0, path);
        }
        path += length;
    }
    return *path == '\0';
}

bool pn_router_find(pn_request *request) {
    const pn_route *first = request->http->routes;
    while (first->method && !matches(first->pattern, request)) {
        first++;
    }
    if (!first->method) {
        pn_refuse(request, PN_FAILURE_NOT_FOUND,
                  "there is no route %.200s; /v1/openapi.json lists them", request->path);
        return false;
    }

    const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
    char allowed[64] = "";
    for (const pn_route *route = first; route->method; route++) {
        if (strcmp(route->pattern, first->pattern) != 0) {
            continue;
        }
        if (strcmp(route->method, method) == 0) {
            request->route = route;
            return true;
        }
        size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof allowed - used, "%s, ",
                 strcmp(route->method, "GET") == 0 ? "GET, HEAD" : route->method);
    }
    if (strcmp(method, "OPTIONS") == 0) {
        pn_reply_empty(request, MHD_HTTP_NO_CONTENT);
    } else {
        pn_refuse(request, PN_FAILURE_METHOD, "%.200s takes %sOPTIONS, and not %.20s",
                  request->path, allowed, method);
    }
    pn_reply_header(request, "Allow", "%sOPTIONS", allowed);
    return false;
}

static enum MHD_Result check_parameter(void *data, [[maybe_unused]] enum MHD_ValueKind kind,
                                       const char *name, const char *value) {
    pn_request *request = data;
    const pn_route *route = request->route;
    if (!name[0] && !value) {
        return MHD_YES;
    }
    if (route->parameters && !pn_list_has(route->parameters, name, strlen(name))) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "\"%.100s\" is no parameter of this route, which takes: %s", name,
                  route->parameters[0] ? route->parameters : "none");
    } else if (!value || !value[0]) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST, "the parameter %.100s needs a value", name);
    } else if (pn_request_parameter(request, name) != value) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST, "the parameter %.100s is given twice", name);
    }
    return request->status ? MHD_NO : MHD_YES;
}

/* Public routes ignore their query, to which browsers and health probes may add parameters. */
bool pn_router_check_query(pn_request *request) {
    if (request->route->kind == PN_ROUTE_PUBLIC) {
        return true;
    }
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, check_parameter, request);
    const char *wait = pn_request_parameter(request, "wait");
    const char *rest = nullptr;
    if (!request->status && wait && (!pn_amount_parse(wait, &request->wait, &rest) || *rest)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "wait must be a number of seconds, and not \"%.100s\"", wait);
    }
    request->wait = fmin(request->wait, PN_LIMIT_WAIT_SECONDS);
    return !request->status;
}
