/* What this process may use of the machine, within its affinity mask and its cgroups. */
#ifndef PN_HOST_MACHINE_H
#define PN_HOST_MACHINE_H

int pn_machine_cores(void);
double pn_machine_memory(void); /* bytes */

/* The bytes that this user may still write in a folder; infinite if that cannot be told. */
double pn_machine_free_disk(const char *folder);

/* Makes the allocator hand large blocks back to the system. A program calls it once, at its start.
 */
void pn_return_freed_memory(void);

#endif
