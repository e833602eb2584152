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

/* For a child of the daemon: takes this name, and will die with the parent, whose id is given as
 * text. False if that has died already. */
bool pn_process_follow_parent(const char *parent, const char *name);

/* If the machine runs out of memory, the kernel should kill this process and not the daemon. */
void pn_process_raise_oom_score(void);

/* The bytes that a line of /proc/PID/status gives, such as "VmHWM:". 0 if there is none. */
double pn_process_memory(pid_t pid, const char *line);

/* Reads a clock of processor time. 0 if its process is gone. */
double pn_process_seconds(clockid_t clock);

#endif
