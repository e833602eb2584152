#include "api/export/plot.h"

#include <math.h>
#include <string.h>

#include "solver/base/memory.h"

/* In pixels. */
enum {
    WIDTH = 560,
    HEIGHT = 440,
    LEFT = 76,
    RIGHT = 540,
    TOP = 58,
    BOTTOM = 384,
    TITLE_Y = 22,
    LEGEND_Y = 44, /* above the frame, where no curve can cross it */
    LEGEND_STEP = 130,
};

enum {
    TITLE_CHARACTERS = 56,
    MOST_LABELS = 9, /* on an axis */
};

/* Okabe and Ito's colours, with shapes and dashes that tell the series apart in grey too. */
static const struct {
    const char *colour;
    const char *dashes;
    const char *marker; /* a path, from the point */
} styles[] = {
    {"#0072b2", "none", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z"},
    {"#d55e00", "7 3", "m-3.5-3.5h7v7h-7z"},
};

/* The plot's bounds, as log10. */
typedef struct frame {
    double left;
    double right;
    double bottom;
    double top;
} frame;

/* Lines that start at (right, height) and fall to the left; all as log10. */
typedef struct guides {
    double left;
    double right;
    double height;
} guides;

static double x_of(const frame *view, double log_h) {
    return LEFT + (log_h - view->left) / (view->right - view->left) * (RIGHT - LEFT);
}

static double y_of(const frame *view, double log_value) {
    return BOTTOM - (log_value - view->bottom) / (view->top - view->bottom) * (BOTTOM - TOP);
}

static bool is_drawn(double value) {
    return value > 0 && isfinite(value);
}

/* XML has no way to write control characters, U+FFFE or U+FFFF, so they become spaces. */
static void write_escaped(const char *text, size_t most_characters, pn_buffer *out) {
    for (size_t count = 0; *text; count++) {
        size_t length = 1;
        while ((text[length] & 0xc0) == 0x80) {
            length++;
        }
        if (count == most_characters) {
            pn_buffer_print(out, "…");
            return;
        }
        if (strchr("<>&", *text)) {
            pn_buffer_print(out, *text == '<' ? "&lt;" : *text == '>' ? "&gt;" : "&amp;");
        } else if ((unsigned char)*text < ' ' || strncmp(text, "\xef\xbf\xbe", 3) == 0 ||
                   strncmp(text, "\xef\xbf\xbf", 3) == 0) {
            pn_buffer_print(out, " ");
        } else {
            pn_buffer_append(out, text, length);
        }
        text += length;
    }
}

/* The guides span the finer half of the levels, and pass below every point there. */
static guides place_guides(const pn_plot *plot) {
    guides lines = {.left = log10(plot->h[plot->count - 1]), .height = INFINITY};
    int steps = plot->count > 3 ? plot->count / 2 : 1;
    lines.right = lines.left + steps * log10(2);
    for (int s = 0; s < plot->series_count; s++) {
        for (int i = plot->count - 1; i >= 0 && i >= plot->count - 1 - steps; i--) {
            if (is_drawn(plot->series[s].values[i])) {
                double rise = lines.right - log10(plot->h[i]);
                lines.height = fmin(lines.height, log10(plot->series[s].values[i] / 2) + rise);
            }
        }
    }
    return lines;
}

/* `top` stays infinite if there is nothing to draw. */
static frame fit_frame(const pn_plot *plot, const guides *lines) {
    frame view = {.left = lines->left, .right = fmax(lines->right, log10(plot->h[0]))};
    double margin = 0.06 * (view.right - view.left) + 0.03;
    view.left -= 2 * margin;
    view.right += margin;
    view.bottom = lines->height - 2 * (lines->right - lines->left);
    view.top = -INFINITY;
    for (int s = 0; s < plot->series_count; s++) {
        for (int i = 0; i < plot->count; i++) {
            if (is_drawn(plot->series[s].values[i])) {
                view.bottom = fmin(view.bottom, log10(plot->series[s].values[i]));
                view.top = fmax(view.top, log10(plot->series[s].values[i]));
            }
        }
    }
    view.bottom = floor(view.bottom - 0.1);
    view.top = ceil(view.top + 0.1);
    return view;
}

/* A tick at each level, labelled 1/n where that is exact. */
static void draw_spacings(const pn_plot *plot, const frame *view, pn_buffer *out) {
    for (int i = 0; i < plot->count; i++) {
        double x = x_of(view, log10(plot->h[i]));
        double inverse = 1 / plot->h[i];
        bool is_fraction = inverse > 1.5 && inverse < 1e5 && fabs(remainder(inverse, 1)) < 1e-9;
        pn_buffer_print(out, "<path d=\"M%.1f %dV%d\" stroke=\"#e4e4e4\"/>\n", x, TOP, BOTTOM);
        pn_buffer_print(out, "<path d=\"M%.1f %dv-6\" stroke=\"#000\"/>\n", x, BOTTOM);
        if (plot->count < MOST_LABELS || i % 2 == 0) {
            pn_buffer_print(out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">", x,
                            BOTTOM + 19);
            pn_buffer_print(out, is_fraction ? "1/%.0f</text>\n" : "%.3g</text>\n",
                            is_fraction ? inverse : plot->h[i]);
        }
    }
}

static void draw_decades(const frame *view, pn_buffer *out) {
    int first = (int)view->bottom;
    int last = (int)view->top;
    int step = (last - first) / MOST_LABELS + 1;
    for (int power = first; power <= last; power += step) {
        double y = y_of(view, power);
        pn_buffer_print(out, "<path d=\"M%d %.1fH%d\" stroke=\"#e4e4e4\"/>\n", LEFT, y, RIGHT);
        pn_buffer_print(out, "<path d=\"M%d %.1fh6", LEFT, y);
        for (int digit = 2; digit < 10 && step == 1 && power < last; digit++) {
            pn_buffer_print(out, "M%d %.1fh3", LEFT, y_of(view, power + log10(digit)));
        }
        pn_buffer_print(out,
                        "\" stroke=\"#000\"/>\n<text x=\"%d\" y=\"%.1f\">10<tspan dy=\"-6\" "
                        "font-size=\"10\">%s%d</tspan></text>\n",
                        LEFT - 42, y + 5, power < 0 ? "−" : "", power < 0 ? -power : power);
    }
}

static void draw_guides(const guides *lines, const frame *view, pn_buffer *out) {
    for (int slope = 1; slope <= 2; slope++) {
        double x = x_of(view, lines->left);
        double y = y_of(view, lines->height - slope * (lines->right - lines->left));
        pn_buffer_print(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"#555\"/>\n",
                        x_of(view, lines->right), y_of(view, lines->height), x, y);
        pn_buffer_print(out,
                        "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"end\" font-size=\"11\" "
                        "fill=\"#555\">slope %d</text>\n",
                        x - 3, y + 4, slope);
    }
}

static void draw_line(int style, const pn_buffer *path, pn_buffer *out) {
    pn_buffer_print(out,
                    "<path d=\"%.*s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.6\" "
                    "stroke-dasharray=\"%s\"/>\n",
                    (int)path->size, path->bytes, styles[style].colour, styles[style].dashes);
}

static void draw_marker(int style, double x, double y, pn_buffer *out) {
    pn_buffer_print(out, "<path d=\"M%.1f %.1f%s\" fill=\"%s\"/>\n", x, y, styles[style].marker,
                    styles[style].colour);
}

/* Draws the series with its entry in the legend, unless it has no point. */
static bool draw_series(const pn_plot *plot, int index, const frame *view, int legend_x,
                        pn_buffer *out) {
    const pn_series *series = &plot->series[index];
    int style = index % (int)PN_COUNT(styles);
    pn_buffer path = {};
    for (int i = 0; i < plot->count; i++) {
        if (is_drawn(series->values[i])) {
            double x = x_of(view, log10(plot->h[i]));
            double y = y_of(view, log10(series->values[i]));
            pn_buffer_print(&path, "%c%.1f %.1f", path.size ? 'L' : 'M', x, y);
            draw_marker(style, x, y, out);
        }
    }
    bool drawn = path.size > 0;
    if (drawn) {
        pn_buffer_print(&path, "M%d %dh30", legend_x, LEGEND_Y);
        draw_line(style, &path, out);
        draw_marker(style, legend_x + 15, LEGEND_Y, out);
        pn_buffer_print(out, "<text x=\"%d\" y=\"%d\" font-size=\"12\">%s</text>\n", legend_x + 37,
                        LEGEND_Y + 4, series->label);
    }
    out->failed |= path.failed;
    pn_buffer_clear(&path);
    return drawn;
}

static void draw_data(const pn_plot *plot, pn_buffer *out) {
    guides lines = place_guides(plot);
    frame view = fit_frame(plot, &lines);
    draw_spacings(plot, &view, out);
    if (isinf(view.top)) {
        pn_buffer_print(out,
                        "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">No error or difference is "
                        "above zero.</text>\n",
                        (LEFT + RIGHT) / 2, (TOP + BOTTOM) / 2);
        return;
    }
    draw_decades(&view, out);
    if (isfinite(lines.height)) {
        draw_guides(&lines, &view, out);
    }
    int legend_x = LEFT + 40;
    for (int index = 0; index < plot->series_count; index++) {
        legend_x += draw_series(plot, index, &view, legend_x, out) ? LEGEND_STEP : 0;
    }
}

static void draw_labels(const pn_plot *plot, pn_buffer *out) {
    pn_buffer_print(out, "<path d=\"M%d %dH%dV%dH%dz\" fill=\"none\" stroke=\"#000\"/>\n", LEFT,
                    TOP, RIGHT, BOTTOM, LEFT);
    pn_buffer_print(out, "<g text-anchor=\"middle\" font-size=\"14\">\n<text x=\"%d\" y=\"%d\">",
                    (LEFT + RIGHT) / 2, TITLE_Y);
    write_escaped(plot->title, TITLE_CHARACTERS, out);
    pn_buffer_print(out, "</text>\n<text x=\"%d\" y=\"%d\">grid spacing h</text>\n",
                    (LEFT + RIGHT) / 2, HEIGHT - 12);
    pn_buffer_print(out, "<text transform=\"translate(19 %d) rotate(-90)\">%s</text>\n</g>\n",
                    (TOP + BOTTOM) / 2, plot->quantity);
}

void pn_plot_draw(const pn_plot *plot, pn_buffer *out) {
    pn_buffer_print(out,
                    "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                    "viewBox=\"0 0 %d %d\" font-family=\"Helvetica, Arial, sans-serif\" "
                    "font-size=\"13\" role=\"img\">\n<title>",
                    WIDTH, HEIGHT, WIDTH, HEIGHT);
    write_escaped(plot->title, SIZE_MAX, out);
    pn_buffer_print(out, "</title>\n<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n", WIDTH,
                    HEIGHT);
    if (plot->count > 0) {
        draw_data(plot, out);
    }
    draw_labels(plot, out);
    pn_buffer_print(out, "</svg>\n");
}
