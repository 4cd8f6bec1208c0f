/* How the delineator looks at the signal: Haar details around a point, and a small network. */
#include "generated/wave_weights.h"
#include "tap.h"
#include "wave.h"

/* The 16-bit halves of a word. */
#define WAVE_BOTH_HALVES UINT32_C(0x00010001)
#define WAVE_LOW_BYTES UINT32_C(0x00FF00FF)
/* Follows a layer's last input. It is the mask, which spares Cortex-M0 a register in the loop. */
#define WAVE_END_MARK ((int32_t)WAVE_LOW_BYTES)
#define WAVE_HALF_ZERO UINT32_C(0x8000)

typedef struct {
    int8_t first;
    uint8_t box_count, widths_at;
    uint8_t context, hidden, output_shift;
} wave_network;

static const wave_network wave_networks[] = WAVE_SHAPES;
static const uint8_t wave_widths[] = WAVE_WIDTHS;
static const uint8_t wave_scales[] = WAVE_SCALES; /* by width: from a sum to 60 times the mean */
static const uint8_t wave_reciprocals[] = WAVE_RECIPROCALS;
static const uint16_t wave_words_at[] = WAVE_WORDS_AT;
static const uint32_t wave_words[] = WAVE_WORDS;

WAVE_REQUIRE(wave_inputs_fit, WAVE_COUNT(input) > WAVE_MOST_INPUTS);
WAVE_REQUIRE(wave_hidden_units_fit, WAVE_COUNT(hidden) > WAVE_MOST_HIDDEN);

void lb_wave_levels(lb_multiscale_waves *s) {
    int32_t low = INT32_MAX, high = -INT32_MAX;
    int32_t last = lb_min(WAVE_QRS_REACH, s->last);
    int32_t at = lb_clamp(-WAVE_QRS_REACH, s->first, last);
    LB_ROLLED
    do {
        int32_t cell = s->sign * s->cells[(uint8_t)(s->own + at)];
        low = lb_min(low, cell);
        high = lb_max(high, cell);
    } while (++at <= last);
    /* At most 2^26, so the gain is at least 4, and span x gain at most 7 x 2^28. */
    int32_t size = lb_max(high - low, 1 << WAVE_LEVEL_BITS);
    s->floor = low - 3 * size;
    s->span = 7 * (uint32_t)size;
    s->gain = ((uint32_t)1 << (WAVE_LEVEL_BITS + WAVE_GAIN_BITS)) / (uint32_t)size;
}

/* Adds the levels of the cells from `cell` on to the sums after `sum`, up to `end`. */
LB_OUTLINED static void wave_add_levels(const lb_multiscale_waves *s, const int32_t *cell,
                                        uint16_t *sum, const uint16_t *end) {
    uint32_t total = *sum;
    LB_ROLLED
    do {
        uint32_t level = (uint32_t)(s->sign * *cell++ - s->floor);
        if (level > s->span) {
            total += level > INT32_MAX ? 0 : s->span * s->gain >> WAVE_GAIN_BITS;
        } else {
            total += level * s->gain >> WAVE_GAIN_BITS;
        }
        *++sum = (uint16_t)total;
    } while (sum != end);
}

/* Repeats the level that ends at `sum`, up to `end`. */
LB_OUTLINED static void wave_hold(uint16_t *sum, const uint16_t *end) {
    unsigned total = *sum;
    unsigned level = total - sum[-1];
    LB_ROLLED
    while (sum < end) {
        total += level;
        *++sum = (uint16_t)total;
    }
}

void lb_wave_segment(lb_multiscale_waves *s, int32_t to, int32_t low, int32_t high) {
    high = lb_clamp(high, s->first, s->last);
    low = lb_clamp(lb_max(low, s->from), s->first, high);
    uint8_t cell = (uint8_t)(s->own + low);
    s->sums[0] = 0;
    wave_add_levels(s, &s->cells[cell++], s->sums, &s->sums[1]);
    uint16_t *sum = &s->sums[lb_max(low - s->from, 0) + 1];
    wave_hold(&s->sums[1], sum);
    const uint16_t *end = sum + lb_max(lb_min(high, to - 1) - low, 0);
    /* Twice, if the ring ends on the way. */
    LB_ROLLED
    for (; sum != end; cell = 0) {
        uint16_t *stop = sum + lb_min((int32_t)(end - sum), (int32_t)WAVE_COUNT(cells) - cell);
        wave_add_levels(s, &s->cells[cell], sum, stop);
        sum = stop;
    }
    wave_hold(sum, &s->sums[to - s->from]);
}

/* 60 times the mean level of each box: under 2^19. */
LB_OUTLINED static void wave_means(const uint16_t *edge, const uint8_t *width, int32_t *mean,
                                   const int32_t *end) {
    unsigned start = *edge;
    LB_ROLLED
    do {
        edge += *width;
        *mean++ = (int32_t)(uint16_t)(*edge - start) * wave_scales[*width++];
        start = *edge;
    } while (mean != end);
}

/* Turns the means into the Haar details between them. Returns their variation. */
LB_OUTLINED static int32_t wave_details(int32_t *value, const int32_t *end) {
    int32_t variation = WAVE_QUIET_VARIATION;
    LB_ROLLED
    do {
        *value = value[1] - value[0];
        variation += lb_abs(*value);
    } while (++value != end);
    return variation;
}

static int32_t wave_bend(int32_t share_q30) {
    int32_t share = share_q30 >> (30 - WAVE_SHARE_BITS);
    return lb_min(share, lb_min((share >> 1) + 8, (share >> 2) + 24));
}

/* No value passes the variation, so no share passes 2^30. */
LB_OUTLINED static void wave_compand(int32_t *value, const int32_t *end, int32_t reciprocal) {
    LB_ROLLED
    do {
        int32_t share = *value * reciprocal;
        *value++ = wave_bend(lb_abs(share)) * (share < 0 ? -1 : 1);
    } while (value != end);
}

/* Writes the inputs from `next` on, and returns their end. The variation is under 2^24. */
static int32_t *wave_shape(const lb_multiscale_waves *s, const wave_network *network,
                           const lb_wave_place *at, int32_t *next) {
    int32_t *end = next + network->box_count - 1;
    wave_means(&s->sums[at->centre + network->first - s->from], &wave_widths[network->widths_at],
               next, end + 1);
    int32_t variation = wave_details(next, end);
    if (at->height != 0) {
        const int32_t *last = end + 3;
        end[0] = at->height;
        end[1] = at->usual;
        end[2] = s->places[0].height;
        LB_ROLLED
        for (; end != last; end++) {
            *end = lb_clamp(WAVE_HEIGHT_SCALE * *end, -variation, variation) * at->sign;
        }
    }
    unsigned octaves = 4; /* WAVE_QUIET_VARIATION has nine bits */
    LB_ROLLED
    for (variation >>= octaves; variation >= 32; variation >>= 1) {
        octaves++;
    }
    wave_compand(next, end,
                 ((int32_t)wave_reciprocals[variation - 16] << 18 >> octaves) * at->sign);
    *end++ = 8 * (int32_t)octaves + (variation >> 1) - WAVE_USUAL_LOG_VARIATION;
    return end;
}

/* Four units at once, for a bias and the inputs. Each half of a word adds up one unit, from the
 * value in sums[0], and ends as its Q10 sum plus 2^15. A sum beyond 16 bits would wrap, which gives
 * a wrong point but does no harm. */
LB_OUTLINED static const uint32_t *wave_units(const uint32_t *word, const int32_t *input,
                                              int32_t *sums) {
    uint32_t second = 0, both = 0;
    int32_t value = WAVE_BIAS_INPUT;
    LB_ROLLED
    do {
        second += (*word >> 8 & WAVE_LOW_BYTES) * (uint32_t)value;
        both += *word++ * (uint32_t)value;
        value = *input++;
    } while (value != WAVE_END_MARK);
    /* A word is its first pair plus 2^8 times its second, so the first pair needs no mask. */
    uint32_t first = both - (second << 8) + (uint32_t)sums[0];
    second += (uint32_t)sums[0];
    sums[0] = (uint16_t)first;
    sums[1] = (int32_t)(first >> 16);
    sums[2] = (uint16_t)second;
    sums[3] = (int32_t)(second >> 16);
    return word;
}

/* Where both halves start: it takes out what WAVE_WEIGHT_ZERO adds for inputs of this total. */
static int32_t wave_start(int32_t total) {
    return lb_signed(
        (uint32_t)((WAVE_HALF_ZERO - WAVE_WEIGHT_ZERO * (uint32_t)total) * WAVE_BOTH_HALVES));
}

void lb_wave_probe(lb_multiscale_waves *s, unsigned stage, const lb_wave_place *at) {
    const wave_network *network = &wave_networks[stage - WAVE_STAGE_QRS];
    int32_t *end = &s->input[network->context];
    *end++ = 2 * (at->centre - s->home);
    *end++ = 2 * lb_clamp(s->wall - at->centre, -24, 24);
    *end++ = 16 * at->sign;
    end = wave_shape(s, network, at, end);

    int32_t total = WAVE_BIAS_INPUT; /* Every network has a multiple of four inputs. */
    LB_ROLLED
    for (const int32_t *input = s->input; input != end; input += 4) {
        total += input[0] + input[1] + input[2] + input[3];
    }
    const int32_t start = wave_start(total);
    const uint32_t *word = &wave_words[wave_words_at[stage - WAVE_STAGE_QRS]];
    int32_t *hidden_end = &s->hidden[network->hidden];
    *end = *hidden_end = WAVE_END_MARK;
    LB_ROLLED
    for (int32_t *unit = s->hidden; unit != hidden_end; unit += WAVE_OUTPUTS) {
        *unit = start;
        word = wave_units(word, s->input, unit);
    }
    total = WAVE_BIAS_INPUT;
    LB_ROLLED
    for (int32_t *unit = s->hidden; unit != hidden_end; unit++) {
        *unit = lb_max(*unit + INT16_MIN, 0) >> WAVE_ONE_BITS;
        total += *unit;
    }
    s->output[0] = wave_start(total);
    wave_units(word, s->hidden, s->output);
    int32_t centre = 0; /* The score is no position. */
    LB_ROLLED
    for (int i = 0; i < WAVE_OUTPUTS; i++) {
        int32_t value = lb_floor_shift(s->output[i] + INT16_MIN, network->output_shift);
        LB_TAP(stage, value);
        s->output[i] = value + centre;
        centre = at->centre * WAVE_CELL;
    }
}
