#include "server/runner/process.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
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
