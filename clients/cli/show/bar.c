#include "clients/cli/show/bar.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "clients/cli/base/text.h"

static const char full[] = "########################";
constexpr double redraw_seconds = 0.1;

pn_bar pn_bar_open(const pn_options *options) {
    const char *terminal = getenv("TERM");
    bool dumb = terminal && strcmp(terminal, "dumb") == 0;
    return (pn_bar){.visible =
                        isatty(STDERR_FILENO) && !dumb && !(options->given & PN_WITH(QUIET))};
}

static size_t terminal_columns(void) {
    struct winsize size = {};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void pn_bar_draw(pn_bar *bar, double fraction, const char *label) {
    if (!bar->visible || pn_now() - bar->drawn_at < redraw_seconds) {
        return;
    }
    bar->drawn_at = pn_now();
    fraction = fmin(fmax(fraction, 0), 1);
    int width = (int)strlen(full);
    char *line = pn_format("[%-*.*s] %3d%% %s", width, (int)(fraction * width), full,
                           (int)(100 * fraction), label);
    /* A line that wrapped could not be drawn over. */
    line[strnlen(line, terminal_columns() - 1)] = '\0';
    fputc('\r', stderr);
    pn_show_text(stderr, line);
    fputs("\033[K", stderr);
    free(line);
}

void pn_bar_draw_progress(pn_bar *bar, const pn_progress *progress) {
    char level[32] = "";
    char iteration[64] = "";
    if (progress->level > 0) {
        snprintf(level, sizeof level, "level %d, ", progress->level);
    }
    if (progress->iteration > 0) {
        snprintf(iteration, sizeof iteration, ", iteration %" PRId64 ", residual %.1e",
                 progress->iteration, progress->residual);
    }
    char mark[32] = "";
    char remaining[48] = "";
    if (progress->time > 0) {
        snprintf(mark, sizeof mark, ", time %.4g", progress->time);
    } else if (progress->factor > 0) {
        snprintf(mark, sizeof mark, ", factor %.4g", progress->factor);
    }
    if (progress->remaining_seconds > 0) {
        snprintf(remaining, sizeof remaining, ", %.0f s left", ceil(progress->remaining_seconds));
    }
    char *label = pn_format("%s%s%s%s%s", level, progress->stage ? progress->stage : "", mark,
                            remaining, iteration);
    pn_bar_draw(bar, progress->fraction, label);
    free(label);
}

void pn_bar_erase(pn_bar *bar) {
    if (bar->drawn_at > 0) {
        fputs("\r\033[K", stderr);
        bar->drawn_at = 0;
    }
}
