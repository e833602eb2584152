#include "server/check/serve.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "api/file/facts.h"
#include "api/job/preview.h"
#include "api/result/symbol.h"
#include "server/base/files.h"
#include "server/base/process.h"
#include "server/check/jobs.h"
#include "server/check/system.h"
#include "server/store/file_paths.h"

/* Every format has line ends or zero bytes, and `curl -d` drops both. */
static void suspect_curl(const void *bytes, size_t size, pn_failure *failure) {
    if (failure->kind == PN_FAILURE_INVALID_FILE && size > 0 && !memchr(bytes, '\n', size) &&
        !memchr(bytes, '\r', size) && !memchr(bytes, '\0', size)) {
        size_t length = strlen(failure->detail);
        snprintf(failure->detail + length, sizeof failure->detail - length,
                 ". It has no line ends: with curl, send it by --data-binary @FILE, not by -d");
    }
}

static void describe_file(const pn_check_order *order, const char *name, pn_message *yield,
                          pn_failure *failure) {
    int file = open(order->path, O_RDONLY | O_CLOEXEC);
    off_t size = file < 0 ? -1 : lseek(file, 0, SEEK_END);
    void *bytes = size > 0 ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0) : nullptr;
    if (size < 0 || bytes == MAP_FAILED) {
        pn_failure_set(failure, PN_FAILURE_STORAGE, "the upload cannot be read back: %s",
                       strerror(errno));
    } else {
        cJSON *facts = pn_file_facts(name, bytes, size, (size_t)order->memory_limit, failure);
        pn_message_put_text(yield, cJSON_GetStringValue(cJSON_GetObjectItem(facts, "id")));
        pn_message_move_text(yield, facts ? pn_json_print(facts, false) : nullptr);
        cJSON_Delete(facts);
        suspect_curl(bytes, size, failure);
    }
    if (bytes && bytes != MAP_FAILED) {
        munmap(bytes, size);
    }
    if (file >= 0) {
        close(file);
    }
}

static void carry_out(const pn_check_order *order, const char *body, pn_message *yield,
                      pn_failure *failure) {
    pn_job_files uploads = {.folder = order->path};
    pn_files files = {pn_job_files_find, &uploads, (size_t)order->memory_limit};
    switch (order->kind) {
    case PN_CHECK_JOB:
        pn_check_job(order, body, &files, yield, failure);
        break;
    case PN_CHECK_SWEEP:
        pn_check_sweep(order, body, &files, yield, failure);
        break;
    case PN_CHECK_ESTIMATE:
        pn_check_estimate(order, body, &files, yield, failure);
        break;
    case PN_CHECK_PREVIEW:
        pn_message_move_text(yield, pn_preview_answer(body, order->body_size, &files, failure));
        break;
    case PN_CHECK_SYMBOL:
        pn_message_move_text(yield, pn_symbol_answer(body, order->body_size, &files, failure));
        break;
    case PN_CHECK_SYSTEM:
        pn_check_system(body, &files, yield, failure);
        break;
    case PN_CHECK_FILE:
        describe_file(order, body, yield, failure);
        break;
    }
    pn_files_clear(&files);
    pn_job_files_clear(&uploads);
    if (yield->broken && !failure->kind) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the request");
    }
}

static bool answer(const pn_check_order *order, const char *body) {
    pn_message yield = {};
    pn_failure failure = {};
    carry_out(order, body, &yield, &failure);
    if (failure.kind) {
        pn_message_clear(&yield);
    }
    pn_message verdict = {};
    pn_message_put_failure(&verdict, &failure);
    size_t size = verdict.size + yield.size;
    bool sent = !verdict.broken && pn_descriptor_send(STDIN_FILENO, &size, sizeof size) &&
                pn_descriptor_send(STDIN_FILENO, verdict.bytes, verdict.size) &&
                pn_descriptor_send(STDIN_FILENO, yield.bytes, yield.size);
    pn_message_clear(&verdict);
    pn_message_clear(&yield);
    pn_failure_clear(&failure);
    return sent;
}

int pn_check_serve(const char *parent) {
    if (!pn_process_follow_parent(parent, "perinavd-check")) {
        return EXIT_FAILURE;
    }
    pn_process_raise_oom_score();
    bool well = pn_descriptor_send(STDIN_FILENO, "", 1);
    pn_check_order order;
    while (well && pn_descriptor_receive(STDIN_FILENO, &order, sizeof order)) {
        char *body = calloc(order.body_size + 1, 1);
        well = body && pn_descriptor_receive(STDIN_FILENO, body, order.body_size) &&
               answer(&order, body);
        free(body);
    }
    return well ? EXIT_SUCCESS : EXIT_FAILURE;
}
