#include "server/base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "server/base/files.h"

pid_t pn_process_start(const char *program, const char *const *arguments,
                       const int descriptors[3]) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    int reason = 0;
    for (int i = 0; i < 3 && reason == 0; i++) {
        if (descriptors[i] >= 0) {
            reason = posix_spawn_file_actions_adddup2(&actions, descriptors[i], i);
        }
    }
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

    pid_t pid = -1;
    if (reason == 0) {
        reason = posix_spawnp(&pid, program, &actions, &attributes, (char **)arguments, environ);
    }
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    errno = reason;
    return reason == 0 ? pid : -1;
}

int pn_memory_file(const char *text) {
    int descriptor = memfd_create("perinav", MFD_CLOEXEC);
    if (descriptor >= 0 &&
        (!pn_descriptor_write(descriptor, text) || lseek(descriptor, 0, SEEK_SET) != 0)) {
        close(descriptor);
        return -1;
    }
    return descriptor;
}

bool pn_process_follow_parent(const char *parent, const char *name) {
    prctl(PR_SET_NAME, name);
    return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == strtol(parent, nullptr, 10);
}

void pn_process_raise_oom_score(void) {
    int descriptor = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        pn_descriptor_write(descriptor, "1000");
        close(descriptor);
    }
}

double pn_process_memory(pid_t pid, const char *line) {
    char path[32] = "/proc/self/status";
    if (pid != getpid()) {
        snprintf(path, sizeof path, "/proc/%d/status", (int)pid);
    }
    char *status = pn_file_read(path);
    const char *found = status ? strstr(status, line) : nullptr;
    double bytes = found ? 1024 * strtod(found + strlen(line), nullptr) : 0;
    free(status);
    return bytes;
}

double pn_process_seconds(clockid_t clock) {
    struct timespec time = {};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}
