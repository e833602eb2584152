#include "server/runner/slurm/commands.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "server/base/process.h"
#include "server/runner/worker.h"
#include "solver/base/memory.h"

enum {
    MOST_WORDS = PN_SLURM_MOST_OPTIONS + 32
};

constexpr double timeout_seconds = 120;

static const char script_name[] = "slurm-job.sh";
static const char script_text[] = "#!/bin/sh\nexport OPENBLAS_NUM_THREADS=1\nexec \"$@\"\n";

static bool is_in_path(const char *program) {
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/bin:/usr/bin"; *folders; folders += *folders == ':') {
        char path[PATH_MAX];
        int length = (int)strcspn(folders, ":");
        snprintf(path, sizeof path, "%.*s/%s", length, folders, program);
        if (access(path, X_OK) == 0) {
            return true;
        }
        folders += length;
    }
    return false;
}

/* SQUEUE_* and SCANCEL_* variables filter what those commands see, and could hide our jobs. */
static void drop_filters(void) {
    for (size_t i = 0; environ[i];) {
        char name[128];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(environ[i], "="), environ[i]);
        bool filters = pn_starts_with(name, "SQUEUE_") || pn_starts_with(name, "SCANCEL_");
        if (!filters || !getenv(name) || unsetenv(name) != 0) {
            i++;
        }
    }
}

pn_status pn_slurm_init(pn_slurm *slurm, const pn_settings *settings, const char *data_folder,
                        pn_error *error) {
    static const char *const commands[] = {"sbatch", "squeue", "scancel"};
    for (size_t i = 0; i < PN_COUNT(commands); i++) {
        if (!is_in_path(commands[i])) {
            return pn_fail(error, PN_INVALID, "", "--runner slurm needs %s, which is not in PATH",
                           commands[i]);
        }
    }
    if (pn_slurm_options_read(&slurm->options, settings->slurm_args, error) != PN_OK) {
        return PN_INVALID;
    }
    if (strpbrk(data_folder, "%\\")) {
        return pn_fail(
            error, PN_INVALID, "",
            "Slurm gives %% and \\ in a path a meaning of its own, so it cannot use %s as "
            "the data folder",
            data_folder);
    }
    slurm->settings = settings;
    if (settings->slurm_program) {
        snprintf(slurm->program, sizeof slurm->program, "%s", settings->slurm_program);
    } else if (!realpath("/proc/self/exe", slurm->program)) {
        return pn_fail(error, PN_INVALID, "", "cannot find this program: give --slurm-program");
    }
    pn_path_join(slurm->script, data_folder, script_name);
    char *present = pn_file_read(slurm->script);
    bool is_current = present && strcmp(present, script_text) == 0;
    free(present);
    if (!is_current && !pn_file_write(data_folder, script_name, script_text)) {
        return pn_fail(error, PN_INVALID, "", "cannot write %s: %s", slurm->script,
                       strerror(errno));
    }
    drop_filters();
    return PN_OK;
}

/* When the daemon stops, an sbatch is left to finish: it writes its own receipt. */
static bool await_success(pn_slurm *slurm, pid_t pid, const char *program) {
    int status = 0;
    double deadline = pn_now() + timeout_seconds;
    pid_t ended = 0;
    while ((ended = waitpid(pid, &status, WNOHANG)) == 0) {
        bool closing = atomic_load(&slurm->closing);
        if (closing || pn_now() > deadline) {
            snprintf(slurm->message, sizeof slurm->message, "%s timed out", program);
            if (!closing || strcmp(program, "sbatch") != 0) {
                kill(pid, SIGKILL);
                waitpid(pid, nullptr, 0);
            }
            return false;
        }
        usleep(5000);
    }
    return ended == pid && WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

static char *read_back(int file) {
    return lseek(file, 0, SEEK_SET) == 0 ? pn_descriptor_read(file) : nullptr;
}

/* Runs a command. If `output` is -1, its standard output goes with its error messages. */
static bool call(pn_slurm *slurm, const char *const *words, int output) {
    slurm->message[0] = '\0';
    int messages = pn_memory_file("");
    int descriptors[] = {messages, output < 0 ? messages : output, messages};
    pid_t pid = messages < 0 ? -1 : pn_process_start(words[0], words, descriptors);
    if (pid < 0) {
        snprintf(slurm->message, sizeof slurm->message, "unable to start %s: %s", words[0],
                 strerror(errno));
    }
    bool succeeded = pid >= 0 && await_success(slurm, pid, words[0]);
    char *text = succeeded || slurm->message[0] ? nullptr : read_back(messages);
    if (text) {
        for (char *end = text; (end = strchr(end, '\n'));) {
            *end = end[1] ? ' ' : '\0';
        }
        snprintf(slurm->message, sizeof slurm->message, "%s", text);
    }
    free(text);
    if (messages >= 0) {
        close(messages);
    }
    return succeeded;
}

/* The last word of squeue and scancel, or nullptr if they need none. */
static const char *cluster_option(const pn_slurm *slurm, char word[PATH_MAX]) {
    if (!slurm->options.cluster) {
        return nullptr;
    }
    snprintf(word, PATH_MAX, "--clusters=%s", slurm->options.cluster);
    return word;
}

char *pn_slurm_list(pn_slurm *slurm) {
    char cluster[PATH_MAX];
    const char *words[] = {"squeue",
                           "--me",
                           "--all",
                           "--noheader",
                           "--states=all",
                           "--format=%j %T %i %r",
                           cluster_option(slurm, cluster),
                           nullptr};
    int output = pn_memory_file("");
    if (output < 0) {
        return nullptr;
    }
    char *listing = call(slurm, words, output) ? read_back(output) : nullptr;
    close(output);
    return listing;
}

/* If an option is given twice, sbatch takes the last. So --slurm-args comes after the resources,
 * which it may replace. */
bool pn_slurm_submit(pn_slurm *slurm, const pn_slurm_request *request, int receipt) {
    const pn_settings *settings = slurm->settings;
    char cores[32];
    char memory[32];
    char time[32];
    char name[64];
    snprintf(cores, sizeof cores, "--cpus-per-task=%d", request->cores);
    snprintf(memory, sizeof memory, "--mem=%.0fM", ceil(request->memory / 0x1p20));
    snprintf(time, sizeof time, "--time=%.0f", ceil(request->seconds / 60));
    snprintf(name, sizeof name, "--job-name=" PN_SLURM_NAME_PREFIX "%s", request->id);

    const pn_slurm_options *options = &slurm->options;
    const char *words[MOST_WORDS] = {"sbatch", "--nodes=1", "--ntasks=1", time};
    size_t count = 4;
    if (!options->sets_cores) {
        words[count++] = cores;
    }
    if (!options->sets_memory) {
        words[count++] = memory;
    }
    const char *const chosen[][2] = {{"--partition", settings->slurm_partition},
                                     {"--account", settings->slurm_account}};
    for (size_t i = 0; i < PN_COUNT(chosen); i++) {
        if (chosen[i][1]) {
            words[count++] = chosen[i][0];
            words[count++] = chosen[i][1];
        }
    }
    memcpy(words + count, options->words, options->count * sizeof *words);
    count += options->count;
    const char *const last[] = {name,
                                "--parsable",
                                "--no-requeue",
                                "--chdir",
                                request->folder,
                                "--output",
                                PN_SLURM_LOG_FILE,
                                "--open-mode=append",
                                slurm->script,
                                slurm->program,
                                PN_BATCH_COMMAND,
                                request->folder};
    memcpy(words + count, last, sizeof last);
    return call(slurm, words, receipt);
}

bool pn_slurm_cancel(pn_slurm *slurm, const char *id) {
    char name[64];
    char user[32];
    snprintf(name, sizeof name, "--name=" PN_SLURM_NAME_PREFIX "%s", id);
    snprintf(user, sizeof user, "--user=%u", (unsigned)getuid());
    char cluster[PATH_MAX];
    const char *words[] = {"scancel", "--quiet", user, name, cluster_option(slurm, cluster),
                           nullptr};
    return call(slurm, words, -1);
}
