#include "server/check/process.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "server/base/files.h"
#include "server/base/log.h"
#include "server/base/process.h"
#include "solver/base/context.h"

enum {
    READ_SIZE = 1 << 16,
    LARGEST_ANSWER = 1 << 30,
    FREE_WAITING_SECONDS = 3, /* as for a process to start on a busy machine */
    WAITING_PER_PROCESSOR_SECOND = 8,
};

static void on_allocate(uv_handle_t *socket, [[maybe_unused]] size_t suggested, uv_buf_t *buffer) {
    pn_check_process *self = socket->data;
    if (!self->has_started) {
        *buffer = uv_buf_init(&self->greeting, 1);
    } else if (pn_message_reserve(&self->answer, READ_SIZE)) {
        *buffer = uv_buf_init(self->answer.bytes + self->answer.size, READ_SIZE);
    }
}

static void on_read(uv_stream_t *socket, ssize_t count, const uv_buf_t *) {
    pn_check_process *self = socket->data;
    pn_message *answer = &self->answer;
    if (count < 0) {
        self->listener(self, false);
        return;
    }
    if (count > 0 && !self->has_started) {
        self->has_started = true;
        self->clock_at_order = pn_process_seconds(self->clock);
        self->ordered = pn_now();
        return;
    }
    answer->size += count;
    size_t expected = 0;
    if (answer->size < sizeof expected) {
        return;
    }
    memcpy(&expected, answer->bytes, sizeof expected);
    size_t received = answer->size - sizeof expected;
    if (expected > LARGEST_ANSWER || received >= expected) {
        answer->taken = sizeof expected;
        self->listener(self, received == expected);
    }
}

static pid_t spawn(int socket) {
    char parent[16];
    snprintf(parent, sizeof parent, "%d", (int)getpid());
    const char *arguments[] = {"perinavd", PN_CHECK_COMMAND, parent, nullptr};
    return pn_process_start("/proc/self/exe", arguments, (int[]){socket, -1, -1});
}

pn_check_process *pn_check_process_start(uv_loop_t *loop, pn_check_listener *listener) {
    pn_check_process *self = calloc(1, sizeof *self);
    int ends[2];
    if (!self || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        free(self);
        return nullptr;
    }
    self->pid = spawn(ends[1]);
    close(ends[1]);
    if (self->pid < 0) {
        close(ends[0]);
        free(self);
        return nullptr;
    }
    clock_getcpuclockid(self->pid, &self->clock);
    self->listener = listener;
    uv_pipe_init(loop, &self->socket, false);
    uv_pipe_open(&self->socket, ends[0]);
    self->socket.data = self;
    uv_read_start((uv_stream_t *)&self->socket, on_allocate, on_read);
    return self;
}

/* A write fails only if the process is gone, which the reader learns too. */
static void on_written(uv_write_t *write, [[maybe_unused]] int status) {
    free(write);
}

bool pn_check_process_send(pn_check_process *process, const pn_check_order *order,
                           const char *body) {
    process->order = *order;
    process->ordered = pn_now();
    process->clock_at_order = pn_process_seconds(process->clock);
    uv_buf_t parts[] = {{(char *)&process->order, sizeof *order}, {(char *)body, order->body_size}};
    uv_write_t *write = malloc(sizeof *write);
    if (!write || uv_write(write, (uv_stream_t *)&process->socket, parts, 2, on_written) != 0) {
        free(write);
        return false;
    }
    return true;
}

double pn_check_process_seconds(const pn_check_process *process) {
    double waited =
        (pn_now() - process->ordered - FREE_WAITING_SECONDS) / WAITING_PER_PROCESSOR_SECOND;
    if (!process->has_started) {
        return waited;
    }
    return fmax(waited, pn_process_seconds(process->clock) - process->clock_at_order);
}

double pn_check_process_memory(const pn_check_process *process) {
    return pn_process_memory(process->pid, "RssAnon:");
}

static void on_closed(uv_handle_t *socket) {
    ((pn_check_process *)socket->data)->is_closed = true;
}

void pn_check_process_dismiss(pn_check_process *process, bool kills) {
    if (kills) {
        kill(process->pid, SIGKILL);
    }
    process->is_dismissed = true;
    pn_message_clear(&process->answer);
    uv_close((uv_handle_t *)&process->socket, on_closed);
}

bool pn_check_process_reap(pn_check_process *process) {
    int status = 0;
    if (process->pid && waitpid(process->pid, &status, WNOHANG) != 0) {
        process->pid = 0;
        if (WIFSIGNALED(status) && WTERMSIG(status) != SIGKILL) {
            pn_log("crash: a check process was killed by signal %d (%s)", WTERMSIG(status),
                   strsignal(WTERMSIG(status)));
        }
    }
    return !process->pid && process->is_closed;
}
