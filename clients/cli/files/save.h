/* Writing a result's files to a folder, whether they come from a server or from a local solve. */
#ifndef PN_CLI_FILES_SAVE_H
#define PN_CLI_FILES_SAVE_H

#include <cJSON.h>
#include <stdio.h>

#include "clients/cli/options.h"

/* Copies one file, named by its route below the job, to the stream. It need not check for write
 * errors. */
typedef pn_exit pn_file_source(void *data, const char *route, FILE *stream);

/* Checks the options that choose files, and makes the folder, if there is one. It is called before
 * a solve, so that a mistake does not cost the result. */
pn_exit pn_save_prepare(const pn_options *options, const char *folder, const pn_words *names);

/* Writes the named files, or with no names the usual ones. Each appears whole or not at all, and
 * one that fails does not stop the rest. With solution.pvd come the frames that it lists. The
 * folder "-" stands for standard output. */
pn_exit pn_save_files(const pn_options *options, const char *folder, const pn_words *names,
                      const cJSON *document, pn_file_source *source, void *data);

/* Writes one file, whole or not at all. The writer need not check for write errors. */
typedef pn_exit pn_file_writer(void *data, FILE *stream);
pn_exit pn_save_whole(const char *path, pn_file_writer *write_content, void *data);

#endif
