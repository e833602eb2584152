#include "api/host/machine.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* The number with this index in a control file; infinite for "max", -1 or a missing file. */
static double control_value(const char *group, const char *name, int index) {
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", group, name);
    FILE *file = fopen(path, "re");
    if (!file) {
        return INFINITY;
    }
    char text[64];
    char *at = fgets(text, sizeof text, file);
    fclose(file);
    double value = 0;
    for (int i = 0; at && i <= index; i++) {
        value = strtod(at, &at);
    }
    return value > 0 ? value : INFINITY;
}

/* Both know the files of cgroup v2, then of v1. */
static double memory_of(const char *group) {
    return fmin(fmin(control_value(group, "memory.max", 0), control_value(group, "memory.high", 0)),
                control_value(group, "memory.limit_in_bytes", 0));
}

static double cores_of(const char *group) {
    double quota = control_value(group, "cpu.max", 0);
    if (isfinite(quota)) {
        return quota / control_value(group, "cpu.max", 1);
    }
    quota = control_value(group, "cpu.cfs_quota_us", 0);
    return isfinite(quota) ? quota / control_value(group, "cpu.cfs_period_us", 0) : INFINITY;
}

static bool names(char *controllers, const char *controller) {
    for (const char *name; (name = strsep(&controllers, ","));) {
        if (strcmp(name, controller) == 0) {
            return true;
        }
    }
    return false;
}

/* The tightest limit of this process's groups and all their ancestors. */
static double cgroup_limit(const char *controller, double (*limit_of)(const char *group)) {
    static const char root[] = "/sys/fs/cgroup";
    double limit = INFINITY;
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file) {
        return limit;
    }
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line; /* "number:controllers:path"; v2 names no controller */
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        const char *path = strsep(&rest, "\n");
        bool is_v2 = path && !*controllers;
        if (!path || (!is_v2 && !names(controllers, controller))) {
            continue;
        }
        char group[PATH_MAX];
        snprintf(group, sizeof group, "%s/%s%s", root, is_v2 ? "" : controller, path);
        for (; strlen(group) >= strlen(root); *strrchr(group, '/') = '\0') {
            limit = fmin(limit, limit_of(group));
        }
    }
    fclose(file);
    return limit;
}

int pn_machine_cores(void) {
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, fmin((double)cores, ceil(cgroup_limit("cpu", cores_of))));
}

double pn_machine_memory(void) {
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return fmin(physical, cgroup_limit("memory", memory_of));
}

double pn_machine_free_disk(const char *folder) {
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0) {
        return INFINITY;
    }
    return (double)disk.f_bavail * (double)disk.f_frsize;
}

/* Left alone, glibc raises both thresholds to the largest block freed so far. Every thread of the
 * pool would then keep the memory of its largest job, and a job would grow with its frames. */
void pn_return_freed_memory(void) {
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 4 << 20);
}
