#include "server/http/access.h"

#include <arpa/inet.h>
#include <string.h>
#include <unistd.h>

#include "server/http/http.h"
#include "server/http/reply.h"
#include "solver/base/memory.h"

/* Guards against DNS rebinding. A page that points its own name at this machine counts as the same
 * origin, but still sends that name as Host. A numeric address cannot be rebound, so it is safe. */
static bool is_our_host(const pn_settings *settings, const char *host) {
    bool bracketed = host[0] == '[';
    size_t length = strcspn(host + bracketed, bracketed ? "]" : ":");
    char name[256];
    snprintf(name, sizeof name, "%.*s", (int)length, host + bracketed);
    char machine[256] = "";
    gethostname(machine, sizeof machine - 1);
    struct in6_addr address;
    return inet_pton(bracketed ? AF_INET6 : AF_INET, name, &address) == 1 ||
           strcasecmp(name, "localhost") == 0 || strcasecmp(name, machine) == 0 ||
           strcasecmp(name, settings->host) == 0 ||
           pn_list_has(settings->allow_hosts, name, strlen(name)) ||
           pn_list_has(settings->allow_hosts, host, strlen(host));
}

static bool is_listed(const pn_settings *settings, const char *origin) {
    return pn_list_has(settings->allow_origins, origin, strlen(origin)) ||
           pn_list_has(settings->allow_origins, "*", 1);
}

static bool is_same_origin(const char *origin, const char *host) {
    const char *authority = strstr(origin, "://");
    return authority && host && strcasecmp(authority + strlen("://"), host) == 0;
}

static bool is_preflight(const pn_request *request) {
    return strcmp(request->method, MHD_HTTP_METHOD_OPTIONS) == 0;
}

bool pn_access_check_site(pn_request *request) {
    const pn_settings *settings = request->http->settings;
    const char *host = request->host[0] ? request->host : nullptr;
    const char *origin = pn_request_header(request, "Origin");
    bool is_open = !request->http->tokens;
    if (is_open && host && !is_our_host(settings, host)) {
        pn_refuse(request, PN_FAILURE_FORBIDDEN,
                  "this server does not answer to the name %.200s: use its address, or have the "
                  "operator add the name to --allow-hosts",
                  host);
        return false;
    }
    if ((is_open || is_preflight(request)) && origin && !is_same_origin(origin, host) &&
        !is_listed(settings, origin)) {
        pn_refuse(
            request, PN_FAILURE_FORBIDDEN,
            "pages from %.200s may not call this server, unless the operator adds that origin "
            "to --allow-origins",
            origin);
        return false;
    }
    return true;
}

bool pn_access_check_token(pn_request *request) {
    const pn_tokens *tokens = request->http->tokens;
    if (!tokens) {
        request->user = (pn_user){.name = "anonymous", .admin = true};
        return true;
    }
    if (request->route->kind == PN_ROUTE_PUBLIC) {
        return true;
    }
    static const char scheme[] = "Bearer ";
    const char *header = pn_request_header(request, "Authorization");
    const char *token = header && strncasecmp(header, scheme, strlen(scheme)) == 0
                            ? header + strlen(scheme)
                            : nullptr;
    if (token && pn_tokens_find(tokens, token + strspn(token, " "), &request->user)) {
        return true;
    }
    pn_refuse(request, PN_FAILURE_UNAUTHORIZED, "%s",
              token ? "the token is not known to this server"
                    : "send your token in the header `Authorization: Bearer TOKEN`");
    pn_reply_header(request, "WWW-Authenticate", "Bearer realm=\"perinav\"");
    return false;
}

void pn_access_add_headers(pn_request *request) {
    static const char *const defaults[][2] = {
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Content-Security-Policy",
         "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"},
    };
    for (size_t i = 0; i < PN_COUNT(defaults); i++) {
        if (!MHD_get_response_header(request->response, defaults[i][0])) {
            pn_reply_header(request, defaults[i][0], "%s", defaults[i][1]);
        }
    }

    const pn_settings *settings = request->http->settings;
    const char *origin = pn_request_header(request, "Origin");
    if (settings->allow_origins) {
        pn_reply_header(request, "Vary", "Origin");
    }
    if (!origin || !is_listed(settings, origin)) {
        return;
    }
    pn_reply_header(request, "Access-Control-Allow-Origin", "%s", origin);
    if (is_preflight(request)) {
        pn_reply_header(request, "Access-Control-Allow-Methods", "GET, HEAD, POST, DELETE");
        pn_reply_header(request, "Access-Control-Allow-Headers",
                        "Authorization, Content-Type, Idempotency-Key, Range, If-Range, "
                        "If-Match, If-None-Match, Last-Event-ID, Cache-Control");
        pn_reply_header(request, "Access-Control-Max-Age", "600");
    } else {
        pn_reply_header(request, "Access-Control-Expose-Headers",
                        "Location, Retry-After, ETag, Accept-Ranges, Content-Range, "
                        "Content-Disposition, X-Shape, X-Range, X-Frame");
    }
}
