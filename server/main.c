#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "api/host/machine.h"
#include "server/check/serve.h"
#include "server/daemon.h"
#include "server/runner/worker.h"

enum {
    EXIT_USAGE = 2
};

int main(int count, char **arguments) {
    /* A closed socket or a full quota should fail one call, and not end the process. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    umask(S_IRWXG | S_IRWXO);
    pn_return_freed_memory();
    if (count == 4 && strcmp(arguments[1], PN_CHILD_COMMAND) == 0) {
        return pn_worker_as_child(arguments[2], arguments[3]);
    }
    if (count == 3 && strcmp(arguments[1], PN_BATCH_COMMAND) == 0) {
        return pn_worker_as_batch_job(arguments[2]);
    }
    if (count == 3 && strcmp(arguments[1], PN_CHECK_COMMAND) == 0) {
        return pn_check_serve(arguments[2]);
    }

    pn_settings settings;
    pn_error error;
    if (pn_settings_read(&settings, count, arguments, &error) != PN_OK) {
        fprintf(stderr, "perinavd: %s\n", error.message);
        return EXIT_USAGE;
    }
    if (settings.help) {
        pn_settings_print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (settings.version) {
        printf("perinavd %s\n", pn_version());
        return EXIT_SUCCESS;
    }

    /* Workers inherit this. Without it OpenBLAS starts spinning threads as it loads; a worker that
     * needs them asks for them itself. */
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    pn_set_blas_threads(1);
    if (pn_daemon_run(&settings, &error) != PN_OK) {
        fprintf(stderr, "perinavd: %s\n", error.message);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
