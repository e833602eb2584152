/* Starting programs, never through a shell. uv_spawn is not used because it forks, which copies the
 * daemon's page tables and runs the BLAS's fork handlers under running solves. */
#ifndef PN_SERVER_PROCESS_H
#define PN_SERVER_PROCESS_H

#include <sys/types.h>

/* Starts a program, looked up in PATH, in a process group of its own. `descriptors` become its
 * standard input, output and error; -1 passes on the daemon's own. -1, with errno, on failure. */
pid_t pn_process_start(const char *program, const char *const *arguments, const int descriptors[3]);

/* A file in memory that holds the text, to be read from its start. -1, with errno, on failure. */
int pn_memory_file(const char *text);

#endif
