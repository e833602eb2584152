#include "clients/cli/base/exit.h"

#include <stdarg.h>
#include <stdlib.h>

#include "clients/cli/base/text.h"

void *pn_need(void *pointer) {
    if (!pointer) {
        fputs("perinav: out of memory\n", stderr);
        exit(PN_EXIT_LOCAL);
    }
    return pointer;
}

static char *format_list(const char *format, va_list arguments) {
    char *text = nullptr;
    return pn_need(vasprintf(&text, format, arguments) < 0 ? nullptr : text);
}

char *pn_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    return text;
}

void pn_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    fflush(stdout);
    pn_show_line(stderr, "perinav: ", text);
    free(text);
}
