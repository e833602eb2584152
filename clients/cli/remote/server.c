#include "clients/cli/remote/server.h"

#include <arpa/inet.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "api/wire/json.h"
#include "clients/cli/show/bar.h"
#include "clients/cli/show/problem.h"
#include "clients/cli/show/value.h"
#include "solver/base/context.h"

enum {
    CONNECT_SECONDS = 10,
    SILENCE_SECONDS = 600, /* the first byte of a large matrix can take minutes */
    OUTAGE_SECONDS = 60,
    FIRST_CONTACT_SECONDS = 1,
    RETRY_MICROSECONDS = 250000,
    MOST_ANSWER_BYTES = 1 << 30,
};

struct pn_server {
    const pn_options *options;
    char *url; /* with no slash at the end */
    CURL *curl;
    bool reached;
    char cause[CURL_ERROR_SIZE];
};

/* One try of a request. The body of a success goes to the stream if there is one. */
typedef struct exchange {
    CURL *curl;
    FILE *stream;
    bool streamed;
    pn_bytes body;
    long status;
} exchange;

static bool is_loopback(const char *host) {
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) == 1) {
        return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
    }
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0;
}

/* The host, for curl_free(), or nullptr if this is not the address of a web server. */
static char *host_of(const char *url) {
    bool is_web = strncasecmp(url, "http://", 7) == 0 || strncasecmp(url, "https://", 8) == 0;
    CURLU *parts = pn_need(curl_url());
    char *host = nullptr;
    if (is_web && !strpbrk(url, "?#") && curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK) {
        curl_url_get(parts, CURLUPART_HOST, &host, 0);
    }
    curl_url_cleanup(parts);
    return host;
}

static bool fits_header(const char *text) {
    for (; text && *text; text++) {
        if ((unsigned char)*text < ' ' || *text == 0x7F) {
            return false;
        }
    }
    return true;
}

static size_t receive(char *bytes, size_t size, size_t count, void *data) {
    exchange *reply = data;
    size *= count;
    curl_easy_getinfo(reply->curl, CURLINFO_RESPONSE_CODE, &reply->status);
    if (reply->stream && reply->status == 200) {
        reply->streamed = true;
        return fwrite(bytes, 1, size, reply->stream);
    }
    pn_bytes *body = &reply->body;
    if (body->size + size > MOST_ANSWER_BYTES) {
        return 0;
    }
    body->data = pn_need(realloc(body->data, body->size + size + 1));
    memcpy(body->data + body->size, bytes, size);
    body->size += size;
    body->data[body->size] = '\0';
    return size;
}

static void configure(pn_server *server, const char *host) {
    CURL *curl = server->curl;
    const char *certificates = pn_option_value(server->options, PN_OPTION_CACERT);
    if (certificates) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, certificates);
    }
    if (is_loopback(host)) {
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    }
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "perinav/" PN_VERSION);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, server->cause);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, (long)SILENCE_SECONDS);
}

pn_exit pn_server_open(const pn_options *options, pn_server **server) {
    *server = nullptr;
    if (!fits_header(pn_option_value(options, PN_OPTION_TOKEN)) ||
        !fits_header(pn_option_value(options, PN_OPTION_KEY))) {
        return pn_fail_with(PN_EXIT_USAGE,
                            "a token or a key cannot hold a line end or other control");
    }
    const char *given = pn_option_value(options, PN_OPTION_URL);
    given = given ? given : PN_DEFAULT_URL;
    char *url = pn_format("%s%s", strstr(given, "://") ? "" : "http://", given);
    for (size_t length = strlen(url); length > 0 && url[length - 1] == '/'; length--) {
        url[length - 1] = '\0';
    }
    char *host = host_of(url);
    if (!host) {
        free(url);
        return pn_fail_with(PN_EXIT_USAGE, "\"%s\" is not an address like " PN_DEFAULT_URL, given);
    }
    curl_global_init(CURL_GLOBAL_DEFAULT);
    *server = pn_need(malloc(sizeof **server));
    **server = (pn_server){.options = options, .url = url, .curl = pn_need(curl_easy_init())};
    configure(*server, host);
    curl_free(host);
    return PN_EXIT_OK;
}

void pn_server_close(pn_server *server) {
    if (server) {
        curl_easy_cleanup(server->curl);
        curl_global_cleanup();
        free(server->url);
        free(server);
    }
}

static void append_escaped(CURL *curl, FILE *url, const char *text) {
    char *escaped = pn_need(curl_easy_escape(curl, text, 0));
    fputs(escaped, url);
    curl_free(escaped);
}

static char *url_of(const pn_server *server, const pn_request *request) {
    char *text = nullptr;
    size_t size = 0;
    FILE *url = pn_need(open_memstream(&text, &size));
    fprintf(url, "%s/v1", server->url);
    for (size_t i = 0; i < 3 && request->route[i]; i++) {
        fputc('/', url);
        append_escaped(server->curl, url, request->route[i]);
    }
    if (request->file) {
        fprintf(url, "/%s", request->file);
    }
    char separator = '?';
    for (pn_option option = 0; option < PN_OPTION_COUNT; option++) {
        if (request->query & server->options->given & 1U << option) {
            fprintf(url, "%c%s=", separator, pn_option_name(option));
            append_escaped(server->curl, url, pn_option_value(server->options, option));
            separator = '&';
        }
    }
    if (request->upload) {
        fprintf(url, "%cname=", separator);
        append_escaped(server->curl, url, request->upload);
        separator = '&';
    }
    if (request->wait) {
        fprintf(url, "%cwait=%s", separator, request->wait);
    }
    return pn_need(fclose(url) == 0 ? text : nullptr);
}

static void add_header(struct curl_slist **headers, const char *start, const char *value) {
    if (value) {
        char *line = pn_format("%s%s", start, value);
        *headers = pn_need(curl_slist_append(*headers, line));
        free(line);
    }
}

typedef struct upload_bar {
    pn_bar bar;
    const char *name;
} upload_bar;

static int draw_upload(void *data, [[maybe_unused]] curl_off_t to_receive,
                       [[maybe_unused]] curl_off_t received, curl_off_t to_send, curl_off_t sent) {
    upload_bar *upload = data;
    char *label =
        pn_format("%s %s", sent > 0 && sent == to_send ? "reading" : "uploading", upload->name);
    pn_bar_draw(&upload->bar, to_send > 0 ? (double)sent / (double)to_send : 0, label);
    free(label);
    return 0;
}

static CURLcode perform(pn_server *server, const pn_request *request, exchange *reply) {
    CURL *curl = server->curl;
    struct curl_slist *headers = nullptr;
    add_header(&headers, "Authorization: Bearer ",
               pn_option_value(server->options, PN_OPTION_TOKEN));
    add_header(&headers, "Idempotency-Key: ", request->key);
    if (request->method && strcmp(request->method, "POST") == 0) {
        add_header(&headers, "Content-Type: ",
                   request->upload ? "application/octet-stream" : "application/json");
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE,
                         request->body ? (long)request->body->size : 0L);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body ? request->body->data : "");
    } else {
        curl_easy_setopt(curl, CURLOPT_HTTPGET, 1L);
    }
    char *url = url_of(server, request);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, reply);
    upload_bar upload = {pn_bar_open(server->options), request->upload};
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, draw_upload);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &upload);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, request->upload ? 0L : 1L);
    CURLcode code = curl_easy_perform(curl);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 1L);
    pn_bar_erase(&upload.bar);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_slist_free_all(headers);
    free(url);
    return code;
}

/* For how many seconds to repeat a request that ended in this way; 0 for not at all. */
static double retry_seconds(const pn_server *server, CURLcode code, const exchange *reply) {
    bool dropped = code == CURLE_GOT_NOTHING || code == CURLE_RECV_ERROR ||
                   code == CURLE_SEND_ERROR || code == CURLE_PARTIAL_FILE;
    bool unavailable = code == CURLE_COULDNT_CONNECT || code == CURLE_OPERATION_TIMEDOUT ||
                       (code == CURLE_OK && reply->status >= 502 && reply->status <= 504);
    if (reply->streamed || !(dropped || unavailable)) {
        return 0;
    }
    return server->reached ? OUTAGE_SECONDS : FIRST_CONTACT_SECONDS;
}

static pn_exit report_transport(const pn_server *server, CURLcode code) {
    pn_warn("no answer from %s: %s", server->url,
            server->cause[0] ? server->cause : curl_easy_strerror(code));
    if (code == CURLE_PEER_FAILED_VERIFICATION) {
        pn_warn("name the server's certificate with --cacert or PERINAV_CACERT");
    } else if (!server->reached) {
        pn_warn("start perinavd, name another server with PERINAV_URL, or use `perinav solve`");
    }
    return PN_EXIT_UNAVAILABLE;
}

/* Turns the reply into a document, or into a message. */
static pn_exit read_reply(const pn_server *server, const exchange *reply, cJSON **answer) {
    bool success = reply->status >= 200 && reply->status < 300;
    if (success && !answer) {
        return PN_EXIT_OK;
    }
    cJSON *document = reply->body.data ? pn_json_parse(reply->body.data) : nullptr;
    if (success && cJSON_IsObject(document)) {
        *answer = document;
        return PN_EXIT_OK;
    }
    pn_exit status = PN_EXIT_UNAVAILABLE;
    bool is_problem = !success && pn_value_at(document, "title");
    if (is_problem && reply->stream && reply->status == 404) {
        /* The server names the files that there are, which is all the advice needed. */
        pn_show_problem("", document);
        status = PN_EXIT_MISSING;
    } else if (is_problem) {
        status = pn_report_problem(server->options, document);
    } else {
        pn_warn("%s answered with status %ld, but not as perinavd does; check the address",
                server->url, reply->status);
    }
    cJSON_Delete(document);
    return status;
}

static pn_exit transact(pn_server *server, const pn_request *request, FILE *stream,
                        cJSON **answer) {
    exchange reply = {.curl = server->curl, .stream = stream};
    CURLcode code = perform(server, request, &reply);
    double failed_at = pn_now();
    while (pn_now() - failed_at < retry_seconds(server, code, &reply)) {
        usleep(RETRY_MICROSECONDS);
        free(reply.body.data);
        reply = (exchange){.curl = server->curl, .stream = stream};
        code = perform(server, request, &reply);
    }
    pn_exit status = PN_EXIT_OK; /* a stream's owner sees its write errors */
    if (code == CURLE_OK) {
        server->reached = true;
        bool is_missing = request->may_be_missing && reply.status == 404;
        status = is_missing ? PN_EXIT_MISSING : read_reply(server, &reply, answer);
    } else if (!stream || !ferror(stream)) {
        status = report_transport(server, code);
    }
    free(reply.body.data);
    return status;
}

pn_exit pn_server_ask(pn_server *server, const pn_request *request, cJSON **answer) {
    if (answer) {
        *answer = nullptr;
    }
    return transact(server, request, nullptr, answer);
}

pn_exit pn_server_download(pn_server *server, const pn_request *request, FILE *stream) {
    return transact(server, request, stream, nullptr);
}
