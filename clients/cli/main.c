/* perinav, the command line: the table of commands, and the help that it yields. */
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "api/host/machine.h"
#include "clients/cli/base/table.h"
#include "clients/cli/commands/commands.h"
#include "solver/base/memory.h"

#define REMOTE (PN_WITH(URL) | PN_WITH(TOKEN) | PN_WITH(CACERT))
#define ASKING (REMOTE | PN_WITH(JSON))
#define WAITING (PN_WITH(WAIT) | PN_WITH(QUIET))
#define STARTING (ASKING | WAITING | PN_WITH(NO_WAIT) | PN_WITH(KEY))
#define SAVING (PN_WITH(OUTPUT) | PN_WITH(FORMAT) | PN_FIELD_QUERY)
#define SOLVING (PN_WITH(JSON) | PN_WITH(QUIET) | PN_WITH(THREADS) | PN_WITH(FORCE))
#define ANY SIZE_MAX

typedef struct command {
    const char *name;
    const char *operands;
    size_t least;
    size_t most;
    unsigned options;
    const pn_collection *collection;
    pn_command *run;
    const char *summary;
} command;

static const command commands[] = {
    {"solve", "JOB.json", 1, 1, SOLVING | SAVING | PN_WITH(FILE), &pn_jobs, pn_command_solve,
     "Solve a job here, with no server"},
    {"examples", "[ID]", 0, 1, PN_WITH(JSON), nullptr, pn_command_examples,
     "List the example jobs, or print one"},
    {"estimate", "JOB.json", 1, 1, ASKING | PN_WITH(QUIET), &pn_jobs, pn_command_estimate,
     "Have the server check a job, and tell its memory, time and disk"},
    {"submit", "JOB.json", 1, 1, STARTING | SAVING | PN_WITH(FILE), &pn_jobs, pn_command_submit,
     "Run a job on the server, and wait for its result"},
    {"status", "ID", 1, 1, ASKING | WAITING, &pn_jobs, pn_command_status,
     "Show a job's progress or its result"},
    {"list", "", 0, 0, ASKING | PN_LIST_QUERY, &pn_jobs, pn_command_list,
     "List jobs, newest first"},
    {"fetch", "ID [FILE...]", 1, ANY, REMOTE | WAITING | SAVING, &pn_jobs, pn_command_fetch,
     "Download a result's files, such as stress.npy or solution.vti"},
    {"cancel", "ID...", 1, ANY, ASKING, &pn_jobs, pn_command_cancel, "Stop jobs"},
    {"delete", "ID...", 1, ANY, ASKING, &pn_jobs, pn_command_delete, "Remove jobs and their files"},
    {"sweep submit", "FILE", 1, 1, STARTING | PN_WITH(VARY), &pn_sweeps, pn_command_submit_sweep,
     "Run a sweep: a job with --vary, or a file of `job` and `vary`"},
    {"sweep status", "ID", 1, 1, ASKING | WAITING, &pn_sweeps, pn_command_status,
     "Show a sweep, with a row for each job"},
    {"sweep table", "ID", 1, 1, REMOTE | WAITING, &pn_sweeps, pn_command_table,
     "Print a sweep's whole table as CSV"},
    {"sweep list", "", 0, 0, ASKING | PN_WITH(LIMIT) | PN_WITH(AFTER), &pn_sweeps, pn_command_list,
     "List sweeps, newest first"},
    {"sweep cancel", "ID...", 1, ANY, ASKING, &pn_sweeps, pn_command_cancel,
     "Stop every job of the sweeps"},
    {"sweep delete", "ID...", 1, ANY, ASKING, &pn_sweeps, pn_command_delete,
     "Remove sweeps and their jobs"},
    {"files list", "", 0, 0, ASKING | PN_WITH(LIMIT) | PN_WITH(AFTER), &pn_uploads, pn_command_list,
     "List your parts and arrays on the server, newest first"},
    {"files describe", "FILE...", 1, ANY, PN_WITH(JSON), &pn_uploads, pn_command_describe_files,
     "Show a local file's bounds, volume and sets, with no server"},
    {"files upload", "FILE...", 1, ANY, ASKING | PN_WITH(QUIET), &pn_uploads, pn_command_upload,
     "Send files to the server, and print their ids"},
    {"files download", "ID...", 1, ANY, REMOTE | PN_WITH(OUTPUT), &pn_uploads, pn_command_download,
     "Save uploaded files under their names"},
    {"files delete", "ID...", 1, ANY, ASKING, &pn_uploads, pn_command_delete,
     "Remove uploaded files"},
    {"files", "[FILE...]", 0, ANY, ASKING, &pn_uploads, pn_command_files,
     "Short for `files list`, or with a FILE for `files describe`"},
    {"info", "", 0, 0, ASKING, nullptr, pn_command_info, "Show the server's version and limits"},
};

static void print_overview(void) {
    pn_table table = {.columns = 2, .indent = 2};
    puts("Usage: perinav COMMAND [OPTION...]\n\nCommands");
    for (size_t i = 0; i < PN_COUNT(commands); i++) {
        pn_table_take(&table, pn_format("%s %s", commands[i].name, commands[i].operands));
        pn_table_add(&table, commands[i].summary);
    }
    pn_table_flush(&table);
    puts("\nA job may be `-`, for standard input: perinav examples paper | perinav solve -\n"
         "`perinav COMMAND --help` lists all the options of a command.\n\nCommon options");
    pn_options_print_help(ASKING | PN_WITH(HELP) | PN_WITH(VERSION));
    puts("\nExit codes");
#define X(name, code, meaning) printf("  %d  %s\n", code, meaning);
    PN_EXITS(X)
#undef X
}

static void print_help(const command *chosen) {
    printf("Usage: perinav %s [OPTION...] %s\n\n%s.\n\nOptions\n", chosen->name, chosen->operands,
           chosen->summary);
    pn_options_print_help(chosen->options | PN_WITH(HELP));
}

/* Takes the name's one or two words off the operands. False if they are not there. */
static bool take_name(const char *name, pn_words *operands) {
    pn_words rest = *operands;
    while (*name) {
        size_t length = strcspn(name, " ");
        if (rest.count == 0 || strlen(*rest.items) != length ||
            strncmp(*rest.items, name, length) != 0) {
            return false;
        }
        rest = (pn_words){rest.items + 1, rest.count - 1};
        name += length + (name[length] == ' ');
    }
    *operands = rest;
    return true;
}

static pn_exit check_call(const command *chosen, const pn_call *call) {
    unsigned foreign = call->options->given & ~chosen->options;
    if (foreign) {
        return pn_fail_with(PN_EXIT_USAGE, "%s takes no --%s; see `perinav %s --help`",
                            chosen->name, pn_options_first(foreign), chosen->name);
    }
    bool fits = call->operands.count >= chosen->least && call->operands.count <= chosen->most;
    for (size_t i = 0; i < call->operands.count; i++) {
        fits = fits && call->operands.items[i][0];
    }
    if (!fits) {
        return pn_fail_with(PN_EXIT_USAGE, "usage: perinav %s [OPTION...] %s", chosen->name,
                            chosen->operands);
    }
    return PN_EXIT_OK;
}

static pn_exit run(const command *chosen, pn_call *call) {
    pn_exit status = check_call(chosen, call);
    if (!status && chosen->options & PN_WITH(URL)) {
        status = pn_server_open(call->options, &call->server);
    }
    call->collection = chosen->collection;
    if (status == PN_EXIT_OK) {
        status = chosen->run(call);
    }
    pn_server_close(call->server);
    return status;
}

static pn_exit dispatch(const pn_options *options) {
    if (options->given & PN_WITH(VERSION)) {
        puts("perinav " PN_VERSION);
        return PN_EXIT_OK;
    }
    pn_call call = {.options = options, .operands = options->operands};
    bool wants_help = take_name("help", &call.operands) || options->given & PN_WITH(HELP);
    for (size_t i = 0; i < PN_COUNT(commands); i++) {
        if (!take_name(commands[i].name, &call.operands)) {
            continue;
        }
        if (!wants_help) {
            return run(&commands[i], &call);
        }
        print_help(&commands[i]);
        return PN_EXIT_OK;
    }
    if (wants_help || call.operands.count == 0) {
        print_overview();
        return wants_help ? PN_EXIT_OK : PN_EXIT_USAGE;
    }
    if (take_name("sweep", &call.operands)) {
        return pn_fail_with(PN_EXIT_USAGE,
                            "`sweep` is followed by submit, status, table, list, cancel or delete");
    }
    return pn_fail_with(PN_EXIT_USAGE, "there is no command \"%s\"; see `perinav --help`",
                        call.operands.items[0]);
}

int main(int count, char **words) {
    /* Documents are UTF-8, whatever the user's locale. */
    setlocale(LC_CTYPE, "C.UTF-8");
    pn_return_freed_memory();
    pn_options options;
    pn_exit status = pn_options_parse(count, words, &options);
    if (status == PN_EXIT_OK) {
        status = dispatch(&options);
    }
    pn_options_clear(&options);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return pn_fail_with(PN_EXIT_LOCAL, "cannot write to standard output: %s", strerror(errno));
    }
    return (int)status;
}
