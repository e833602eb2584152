/* The commands, which main.c lists. */
#ifndef PN_CLI_COMMANDS_COMMANDS_H
#define PN_CLI_COMMANDS_COMMANDS_H

#include "clients/cli/remote/server.h"
#include "clients/cli/show/collection.h"

/* main.c has checked the number of operands, and that the command takes every option given. */
typedef struct pn_call {
    const pn_options *options;
    pn_words operands; /* those after the command's name */
    const pn_collection *collection;
    pn_server *server; /* nullptr for a command that needs none */
} pn_call;

typedef pn_exit pn_command(const pn_call *call);

pn_command pn_command_solve;
pn_command pn_command_examples;
pn_command pn_command_submit;
pn_command pn_command_submit_sweep;
pn_command pn_command_status;
pn_command pn_command_fetch;
pn_command pn_command_table;
pn_command pn_command_list;
pn_command pn_command_cancel;
pn_command pn_command_delete;
pn_command pn_command_estimate;
pn_command pn_command_info;
pn_command pn_command_files;
pn_command pn_command_describe_files;
pn_command pn_command_upload;
pn_command pn_command_download;

/* Polls the server, with a progress bar, and replaces the document until its status is final. */
pn_exit pn_follow(const pn_call *call, cJSON **document);

/* Saves a job's files from the server, as pn_save_files describes. */
pn_exit pn_download(const pn_call *call, const char *folder, const pn_words *names,
                    const cJSON *document);

#endif
