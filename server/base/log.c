#include "server/base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

int64_t pn_time_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

char *pn_time_format(int64_t microseconds, char text[PN_TIME_SIZE]) {
    time_t seconds = microseconds / 1000000;
    struct tm parts;
    size_t length = strftime(text, PN_TIME_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
    snprintf(text + length, PN_TIME_SIZE - length, ".%06dZ", (int)(microseconds % 1000000));
    return text;
}

void pn_log(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *at = line; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == 0x7F) {
            *at = '?';
        }
    }
    char now[PN_TIME_SIZE];
    fprintf(stderr, "%s %s\n", pn_time_format(pn_time_now(), now), line);
}
