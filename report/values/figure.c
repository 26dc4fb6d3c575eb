#include "report/values/figure.h"

#include "base/json.h"

#include <stdio.h>

__attribute__((format(printf, 2, 3))) static struct figure_text text_if(bool defined,
                                                                        const char *format, ...) {
    struct figure_text result = {"n/a"};
    va_list arguments;
    va_start(arguments, format);
    if (defined) vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

struct figure_text format_figure(double value, double resolution) {
    if (!isfinite(value) || value == 0) return text_if(value == 0, "0");
    double magnitude = floor(log10(fabs(value))), digits = 4;
    if (isfinite(resolution) && resolution != 0)
        digits = fmin(15, fmax(digits, magnitude - floor(log10(fabs(resolution))) + 2));
    if (magnitude < -5 || magnitude > 15) return text_if(true, "%.*g", (int)digits, value);
    int decimals = value == round(value) ? 0 : (int)fmax(0, digits - 1 - magnitude);
    return text_if(true, "%.*f", decimals, value);
}

struct figure_text format_percent(double percent) {
    return text_if(isfinite(percent), fabs(percent) < 100 ? "%.3g%%" : "%.0f%%", percent);
}

struct figure_text format_level(double confidence) {
    double digits = confidence < 1 ? fmax(3, 1 - floor(log10(1 - confidence))) : 3;
    return text_if(isfinite(confidence), "%.*g%%", (int)digits, 100 * confidence);
}

struct figure_text format_p(double p) {
    return p < 1e-300 ? text_if(true, "<1e-300") : text_if(isfinite(p), "%.4g", p);
}

struct figure_text format_interval(struct interval interval) {
    double width = interval.high - interval.low;
    return text_if(interval_is_bounded(interval), "[%s, %s]",
                   format_figure(interval.low, width).text,
                   format_figure(interval.high, width).text);
}

static struct figure_text format_to_width(double value, double width) {
    double last_digit = floor(log10(width)) - 1, magnitude = floor(log10(fabs(value)));
    if (!isfinite(value) || last_digit < -9 || magnitude > 15) return format_figure(value, width);
    int decimals = (int)fmax(0, -last_digit);
    bool vanishes = fabs(value) < 0.5 * pow(10, -decimals); /* it would be shown as "-0.00" */
    return text_if(true, "%.*f", decimals, vanishes ? 0 : value);
}

/* Ends that differ only by rounding are one. */
static bool has_width(struct mark estimate) {
    double width = estimate.high - estimate.low;
    return isfinite(width) && width > 1e-13 * fabs(estimate.high);
}

struct figure_text format_estimate_value(struct mark estimate) {
    if (!has_width(estimate)) return format_figure(estimate.value, 0);
    return format_to_width(estimate.value, estimate.high - estimate.low);
}

struct figure_text format_estimate(struct mark estimate) {
    if (!has_width(estimate)) return format_estimate_value(estimate);
    double width = estimate.high - estimate.low;
    return text_if(true, "%s [%s, %s]", format_estimate_value(estimate).text,
                   format_to_width(estimate.low, width).text,
                   format_to_width(estimate.high, width).text);
}

json_t *interval_to_json(double value, struct interval interval, struct interval_label label) {
    if (!interval_is_bounded(interval)) interval = NO_INTERVAL;
    return json_pack("{so so so so so sf sI}", "value", json_figure(value), "low",
                     json_figure(interval.low), "high", json_figure(interval.high), "of",
                     json_text(label.of), "method", json_text(label.method), "confidence",
                     label.confidence, "n", (json_int_t)label.count);
}

struct interval interval_from_json(const json_t *object) {
    return (struct interval){json_get_figure(object, "low"), json_get_figure(object, "high")};
}
