/* How the delineator looks at the signal: Haar details around a point, and a small network. */
#include "generated/wave_weights.h"
#include "tap.h"
#include "wave.h"

typedef struct {
    int8_t first;
    uint8_t boxes;
    uint8_t widths_at;
    uint8_t hidden;
    uint8_t output_shift;
} wave_network;

static const wave_network wave_networks[] = WAVE_SHAPES;
static const uint8_t wave_widths[] = WAVE_WIDTHS;
static const uint16_t wave_weights_at[] = WAVE_WEIGHTS_AT;
static const uint8_t wave_weights[] = WAVE_ALL_WEIGHTS;

typedef char wave_inputs_fit[WAVE_COUNT(input) >= WAVE_MOST_INPUTS ? 1 : -1];
typedef char wave_hidden_units_fit[WAVE_COUNT(hidden) > WAVE_MOST_HIDDEN ? 1 : -1];

/* With R upward; |cell| <= 2^25. */
static int32_t wave_cell(const lb_multiscale_waves *s, int32_t at) {
    return s->sign * s->cells[(uint8_t)(s->own + at)];
}

void lb_wave_levels(lb_multiscale_waves *s) {
    int32_t last = lb_min(WAVE_QRS_REACH, s->last);
    int32_t low = wave_cell(s, last);
    int32_t high = low;
    for (int32_t at = lb_max(-WAVE_QRS_REACH, s->first); at < last; at++) {
        int32_t cell = wave_cell(s, at);
        low = lb_min(low, cell);
        high = lb_max(high, cell);
    }
    uint32_t size = (uint32_t)lb_max(high - low, 1 << (WAVE_RANGE_BITS - 1));
    uint8_t shift = 0;
    for (; size >> WAVE_RANGE_BITS != 0; size >>= 1) {
        shift++;
    }
    s->base = low;
    s->shift = shift;
    s->limit = (int32_t)(7 * size >> 1);
    s->gain = (int32_t)(((uint32_t)1 << (WAVE_LEVEL_BITS + WAVE_RANGE_BITS)) / size);
}

/* 0 to 2 x WAVE_LEVEL_ZERO, since limit x gain is at most 3.5 x 2^22. */
static uint32_t wave_level(const lb_multiscale_waves *s, int32_t at) {
    int32_t level =
        lb_clamp(lb_floor_shift(wave_cell(s, at) - s->base, s->shift), -s->limit, s->limit);
    return (uint32_t)(lb_floor_shift(level * s->gain, WAVE_RANGE_BITS) + WAVE_LEVEL_ZERO);
}

void lb_wave_segment(lb_multiscale_waves *s, int32_t from, int32_t to, int32_t low, int32_t high) {
    low = lb_clamp(low, s->first, s->last);
    high = lb_clamp(high, s->first, s->last);
    s->from = from;
    uint16_t *next = s->sums;
    uint32_t sum = 0;
    *next = 0;
    for (int32_t at = lb_clamp(from, low, high); from < to; at++) {
        uint32_t level = wave_level(s, at);
        int32_t until = at == high ? to : at + 1;
        do {
            sum += level;
            *++next = (uint16_t)sum;
        } while (++from < until);
    }
}

/* Four units. Inputs are under 2^8 in the first layer and 2^15 in the second, so sums are under
 * 2^28. `zero` takes the bytes' offset out again. */
static const uint8_t *wave_units(const uint8_t *weight, const int32_t *input, const int32_t *end,
                                 int32_t *sums) {
    int32_t a = 0, b = 0, c = 0, d = 0;
    do {
        int32_t value = *input++;
        a += value * weight[0];
        b += value * weight[1];
        c += value * weight[2];
        d += value * weight[3];
        weight += WAVE_OUTPUTS;
    } while (input != end);
    sums[0] = a;
    sums[1] = b;
    sums[2] = c;
    sums[3] = d;
    return weight;
}

static int32_t wave_compand(int32_t value, uint32_t reciprocal) {
    int32_t share = (int32_t)((uint32_t)lb_abs(value) * reciprocal >> (30 - WAVE_SHARE_BITS));
    if (share > 16) {
        share = share > 64 ? (share >> 2) + 24 : (share >> 1) + 8;
    }
    return value < 0 ? -share : share;
}

/* Writes the inputs from `next` on, and returns their end. A detail is under 2^19, and the
 * variation under 2^24. */
static int32_t *wave_shape(const lb_multiscale_waves *s, const wave_network *network,
                           const wave_place *at, int32_t *next) {
    static const uint8_t scales[] = {0,
                                     WAVE_MEAN_SCALE,
                                     WAVE_MEAN_SCALE / 2,
                                     WAVE_MEAN_SCALE / 3,
                                     WAVE_MEAN_SCALE / 4,
                                     WAVE_MEAN_SCALE / 5,
                                     WAVE_MEAN_SCALE / 6};
    const uint8_t *width = &wave_widths[network->widths_at];
    const uint16_t *edge = &s->sums[at->centre + network->first - s->from];
    int32_t *end = next + network->boxes - 1;
    int32_t before = (int32_t)(uint16_t)(edge[*width] - edge[0]) * scales[*width];
    int32_t variation = WAVE_QUIET_VARIATION;
    for (int32_t *detail = next; detail != end; detail++) {
        edge += *width++;
        int32_t mean = (int32_t)(uint16_t)(edge[*width] - edge[0]) * scales[*width];
        *detail = (mean - before) * at->sign;
        variation += lb_abs(mean - before);
        before = mean;
    }
    for (int i = 0; i < at->height_count; i++) {
        *end++ = lb_clamp(8 * (int32_t)at->heights[i], -variation, variation);
    }
    uint32_t reciprocal = ((uint32_t)1 << 30) / (uint32_t)variation;
    for (; next != end; next++) {
        *next = wave_compand(*next, reciprocal);
    }
    int32_t log = -WAVE_USUAL_LOG_VARIATION;
    for (; variation >= 16; variation >>= 1) {
        log += 8;
    }
    *end++ = log + variation;
    return end;
}

void lb_wave_probe(lb_multiscale_waves *s, unsigned stage, unsigned context, const wave_place *at) {
    const wave_network *network = &wave_networks[stage - WAVE_STAGE_QRS];
    const uint8_t *weight = &wave_weights[wave_weights_at[stage - WAVE_STAGE_QRS]];
    int32_t *end = &s->input[1 + context];
    s->input[0] = WAVE_BIAS_INPUT;
    *end++ = 2 * (at->centre - s->home);
    *end++ = 2 * lb_clamp(s->wall - at->centre, -24, 24);
    *end++ = 16 * at->sign;
    end = wave_shape(s, network, at, end);

    int32_t total = 0;
    for (const int32_t *input = s->input; input != end; input++) {
        total += *input;
    }
    int32_t *hidden_end = &s->hidden[1 + network->hidden];
    for (int32_t *unit = &s->hidden[1]; unit != hidden_end; unit += WAVE_OUTPUTS) {
        weight = wave_units(weight, s->input, end, unit);
    }
    int32_t zero = WAVE_WEIGHT_ZERO * total;
    total = s->hidden[0] = WAVE_BIAS_INPUT;
    for (int32_t *unit = &s->hidden[1]; unit != hidden_end; unit++) {
        *unit = lb_max(*unit - zero, 0) >> WAVE_HIDDEN_SHIFT;
        total += *unit;
    }
    wave_units(weight, s->hidden, hidden_end, s->output);
    for (int i = 0; i < WAVE_OUTPUTS; i++) {
        int32_t value =
            lb_floor_shift(s->output[i] - WAVE_WEIGHT_ZERO * total, network->output_shift);
        LB_TAP(stage, value);
        s->output[i] = i == WAVE_SCORE ? value : value + at->centre * (1 << WAVE_POSITION_BITS);
    }
}
