/* multiscale: decides which envelope peaks are beats. A feature is an int8, and most are the log
 * of a ratio, so that the input's gain drops out. */
#include "generated/multiscale_weights.h"
#include "multiscale_tick.h"
#include "tap.h"

/* Each hidden unit: its input weights, then its two output weights. */
static const int8_t msj_weights[MSW_UNITS][MSF_INPUTS + 2] = MSW_WEIGHTS;
static const uint8_t msj_zone_edges[MSF_ZONES + 1] = MSF_ZONE_EDGES;

LB_OUTLINED int32_t lb_multiscale_log(uint32_t value) {
    uint32_t mantissa = (value + 1) << MSF_LOG_BITS;
    int32_t log = -MSF_OCTAVE;
#if defined(__GNUC__) && (defined(__ARM_FEATURE_CLZ) || defined(__x86_64__))
    const int32_t octaves = 31 - MSF_LOG_BITS - __builtin_clz(mantissa);
    mantissa >>= octaves;
    log += octaves * MSF_OCTAVE;
#else
    while (mantissa >= (uint32_t)MSF_OCTAVE << 3) {
        mantissa >>= 3;
        log += 3 * MSF_OCTAVE;
    }
    while (mantissa >= 2 * MSF_OCTAVE) {
        mantissa >>= 1;
        log += MSF_OCTAVE;
    }
#endif
    return log + (int32_t)mantissa;
}

LB_OUTLINED static int8_t msj_limit(int32_t value) {
    return (int8_t)lb_clamp(value, -INT8_MAX, INT8_MAX);
}

LB_OUTLINED static int8_t msj_ratio(int32_t value, int32_t height) {
    return msj_limit(lb_multiscale_log((uint32_t)lb_abs(value)) - height);
}

/* Moves an average 1 / 2^bits of the way to a value. */
LB_OUTLINED static int32_t msj_follow(int32_t average, int32_t value, unsigned bits) {
    return average + ms_round_magnitude(2 * (value - average), bits + 1);
}

static void msj_reject(lb_multiscale *s, int32_t height) {
    s->noise = (int16_t)msj_follow(s->noise, height, s->noise == 0 ? 0 : MSJ_AVERAGE_BITS);
}

/* How the prominence (a Haar detail of the slopes) changes from this age to the next. */
static inline int32_t msj_prominence_step(const lb_multiscale *s, uint32_t age) {
    return ms_slope(s, age + MSF_PROMINENCE_TICKS) + ms_slope(s, age - MSF_PROMINENCE_TICKS) -
           2 * ms_slope(s, age);
}

/* Finds the most prominent deflection. Of two nearly equal ones it takes the
 * earlier, so that an RS complex stays on R. */
LB_OUTLINED static void msj_locate(lb_multiscale *s, int32_t height) {
    int32_t prominence = 0; /* |prominence| < 2^18 */
    int32_t chosen = 0;
    int32_t best = -1;
    uint32_t best_age = 0;
    uint32_t age;
    LB_ROLLED
    for (age = MSF_PEAK_AGE; age < MSF_PEAK_AGE + MSF_PROMINENCE_TICKS; age++) {
        prominence += ms_slope(s, age) - ms_slope(s, age - MSF_PROMINENCE_TICKS);
    }
    LB_ROLLED
    for (age = MSF_PEAK_AGE; age <= MSF_OLDEST_R_AGE; age++) {
        const int32_t weighted = lb_abs(prominence) * (int32_t)(age + MSF_EARLY_BIAS);
        if (weighted > best) {
            best = weighted;
            best_age = age;
            chosen = prominence;
        }
        prominence += msj_prominence_step(s, age);
    }
    s->features[MSF_POLARITY] = chosen < 0 ? -MSF_HALF_TICK : MSF_HALF_TICK;
    s->features[MSF_AGE] = (int8_t)(2 * (best_age - MSF_PEAK_AGE));
    s->features[MSF_PROMINENCE] = msj_ratio(chosen, height);
}

/* The smooth and the fine activity in one zone of the ring. Sums < 2^20. */
LB_OUTLINED static void msj_zone(lb_multiscale *s, int32_t height, unsigned zone) {
    /* The complex's own zone is the third, and its features come first. */
    int8_t *pair = &s->features[MSF_SMOOTH + 2 * (zone ^ MSF_COMPLEX_ZONE)];
    uint32_t age = msj_zone_edges[zone];
    int32_t newer = ms_slope(s, age);
    int32_t smooth = 0;
    int32_t fine = 0;
    LB_ROLLED
    do {
        const int32_t older = ms_slope(s, ++age);
        smooth += lb_abs(newer + older);
        fine += lb_abs(newer - older);
        newer = older;
    } while (age != msj_zone_edges[zone + 1]);
    pair[0] = msj_ratio(smooth, height);
    pair[1] = msj_ratio(fine, height);
}

/* The slopes across the complex. Sums < 2^19. */
LB_OUTLINED static void msj_slopes(lb_multiscale *s, int32_t height) {
    int32_t step = 0;
    int32_t travel = 0;
    int32_t steepest = 0;
    uint32_t age;
    LB_ROLLED
    for (age = MSF_COMPLEX_FIRST_AGE; age < MSF_COMPLEX_END_AGE; age++) {
        const int32_t slope = ms_slope(s, age);
        step += slope;
        travel += lb_abs(slope);
        steepest = lb_max(steepest, lb_abs(slope));
    }
    s->features[MSF_TRAVEL] = msj_ratio(travel, height);
    s->features[MSF_STEEPEST] = msj_ratio(steepest, height);
    s->features[MSF_STEP] = msj_ratio(lb_abs(step) + (travel >> MSF_STEP_FLOOR_BITS), height);
}

/* From -70 to 41: a candidate is at least two ticks into its run. */
LB_OUTLINED static int32_t msj_interval(uint32_t ticks) {
    return lb_multiscale_log(ticks < MSJ_LONGEST_TICKS ? ticks : MSJ_LONGEST_TICKS) -
           MSJ_INTERVAL_ZERO;
}

/* The candidate against the beats before it, the noise and the held candidate. */
LB_OUTLINED static void msj_context(lb_multiscale *s, int32_t height, uint32_t tick) {
    int8_t *f = s->features;
    const int32_t interval = msj_interval(tick - s->beat_tick);
    const int32_t lateness = interval - s->usual[MSF_INTERVAL];
    const int32_t skipping = msj_interval(tick - s->earlier_tick) - s->usual[MSF_INTERVAL];
    /* A mask. Only the level outlives a pause, so no odd history can keep true beats out. */
    const int32_t known = s->beats != 0 && tick - s->beat_tick <= MSJ_PAUSE_TICKS ? -1 : 0;
    int32_t mismatch = lb_abs(f[MSF_POLARITY] - s->usual[MSF_POLARITY]);
    unsigned trait;
    LB_ROLLED
    for (trait = MSF_AGE; trait <= MSF_FINE; trait++) {
        mismatch += lb_abs(f[trait] - s->usual[trait]);
    }
    f[MSF_INTERVAL] = (int8_t)interval;
    f[MSF_IRREGULARITY] = (int8_t)(lb_abs(lateness) & known);
    f[MSF_MISMATCH] = msj_limit(mismatch & known);
    f[MSF_LATENESS] = (int8_t)(lateness & known);
    f[MSF_OFF_RHYTHM] = (int8_t)(lb_abs(skipping) & known);
    f[MSF_USUAL_MISMATCH] = (int8_t)(s->usual[MSF_MISMATCH] & known);
    f[MSF_USUAL_IRREGULARITY] = (int8_t)(s->usual[MSF_IRREGULARITY] & known);
    f[MSF_USUAL_SCORE] = (int8_t)(s->usual[MSF_SCORE] & known);
    f[MSF_BEATS] = (int8_t)(s->beats * MSF_OCTAVE & known);
    f[MSF_OVER_LEVEL] = s->level == 0 ? 0 : msj_limit(height - s->level);
    f[MSF_OFF_LEVEL] = (int8_t)lb_abs(f[MSF_OVER_LEVEL]);
    f[MSF_OVER_NOISE] = s->noise == 0 ? 0 : msj_limit(height - s->noise);
    f[MSF_MEAN] = msj_ratio((int32_t)(s->mean >> MS_MEAN_BITS), height);
    f[MSF_DECAY] = msj_ratio((int32_t)s->envelope, height);
    f[MSF_FAINTNESS] = (int8_t)lb_max(MSF_FAINT_LOG + s->gain_log - height, 0);
    f[MSF_HELD_SCORE] = (int8_t)(s->wait == 0 ? 0 : s->held[MSF_SCORE] + MSJ_CLEAR_SCORE);
    f[MSF_HELD_TICKS] = (int8_t)(s->wait == 0 ? 0 : tick - s->held_tick);
    f[MSF_BIAS] = INT8_MAX;
}

/* Two hidden units at a time, which share the load of each input. |sum| < 2^19. */
LB_OUTLINED static void msj_hidden_pair(const int8_t *inputs, const int8_t *first,
                                        const int8_t *second, int32_t *sums) {
    int32_t first_sum = 0;
    int32_t second_sum = 0;
    int i;
#if defined(__x86_64__) || defined(__aarch64__)
    for (i = 0; i < MSF_INPUTS; i++) { /* Upward vectorises; downward spares a compare. */
#else
    LB_ROLLED
    for (i = MSF_INPUTS - 1; i >= 0; i--) {
#endif
        first_sum += first[i] * inputs[i];
        second_sum += second[i] * inputs[i];
    }
    sums[0] = lb_max(first_sum, 0);
    sums[1] = lb_max(second_sum, 0);
}

/* Sets the candidate's score and returns a new one for the held candidate: log odds in Q4.
 * Up to 32 hidden units fit the sums. */
LB_OUTLINED static int32_t msj_score(lb_multiscale *s) {
    int8_t *f = s->features;
    const int8_t (*unit)[MSF_INPUTS + 2] = msj_weights;
    int32_t score = MSW_SCORE_BIAS;
    int32_t held_score = MSW_HELD_BIAS;
    if (s->wait == 0 && f[MSF_USUAL_SCORE] >= MSJ_ROUTINE_SCORE &&
        f[MSF_MISMATCH] + 2 * (f[MSF_OFF_LEVEL] + f[MSF_IRREGULARITY]) < MSJ_ROUTINE_DISTANCE) {
        f[MSF_SCORE] = f[MSF_USUAL_SCORE];
        return 0;
    }
    LB_ROLLED
    do {
        int32_t hidden[2];
        msj_hidden_pair(&f[MSF_FIRST_INPUT], unit[0], unit[1], hidden);
        score += hidden[0] * unit[0][MSF_INPUTS] + hidden[1] * unit[1][MSF_INPUTS];
        held_score += hidden[0] * unit[0][MSF_INPUTS + 1] + hidden[1] * unit[1][MSF_INPUTS + 1];
        unit += 2;
    } while (unit != msj_weights + MSW_UNITS);
    f[MSF_SCORE] = msj_limit(lb_floor_shift(score, MSW_SCORE_BITS));
    return msj_limit(lb_floor_shift(held_score, MSW_SCORE_BITS));
}

/* The input sample at the top of a parabola through three prominences. */
LB_OUTLINED static uint32_t msj_position(const lb_multiscale *s, uint32_t age) {
    const int32_t rise = msj_prominence_step(s, age - 1);
    const int32_t fall = msj_prominence_step(s, age);
    const int32_t curvature = lb_abs(rise - fall);
    const int32_t lean = (rise + fall) * s->features[MSF_POLARITY];
    int32_t rest = MSF_HALF_TICK * curvature + lean;
    uint32_t sixteenths = 16 * (age - s->padding);
    const uint32_t most = sixteenths + 16;
    uint32_t elapsed;
    LB_ROLLED
    while (sixteenths != most && 2 * rest > curvature) {
        rest -= curvature;
        sixteenths++;
    }
    /* In 1600ths of a sample, below 2^20, where the product is an exact division by 25. */
    elapsed = sixteenths * s->fs_hz + 16 * (uint32_t)(s->fs_hz - s->phase);
    return s->sample - 1 - (((elapsed >> 6) * 5243) >> 17);
}

bool lb_multiscale_release(lb_multiscale *s, lb_beat *beat) {
    const int32_t score = s->held[MSF_SCORE];
    unsigned bits;
    unsigned trait;
    if (score <= 0) {
        msj_reject(s, s->held_height);
        return false;
    }
    if (s->held_tick - s->beat_tick > MSJ_PAUSE_TICKS) {
        s->beats = 0;
    }
    bits = (unsigned)lb_min(s->beats, MSJ_AVERAGE_BITS + (score < MSJ_CLEAR_SCORE));
    LB_ROLLED
    for (trait = 0; trait < MSF_TRAITS; trait++) {
        s->usual[trait] = (int8_t)msj_follow(s->usual[trait], s->held[trait], bits);
    }
    s->level = (int16_t)msj_follow(s->level, s->held_height, bits == 0 ? s->level != 0 : bits);
    s->beats = (uint8_t)(s->beats + (s->beats < MSJ_SETTLED_BEATS));
    s->earlier_tick = s->beat_tick;
    s->beat_tick = s->held_tick;
    beat->sample = s->held_sample;
    beat->polarity = s->held[MSF_POLARITY] < 0 ? -1 : 1;
    beat->confidence = (uint8_t)((score * 101) >> 7);
    LB_TAP(MSJ_STAGE_LEVEL, s->level);
    return true;
}

/* Whether a peak is too small to need the network. */
LB_OUTLINED static bool msj_dismissed(const lb_multiscale *s, int32_t height) {
    return height < MSJ_SMALLEST_LOG + s->gain_log ||
           (height < s->level - MSJ_DISMISS_BELOW_LEVEL &&
            s->tick - s->beat_tick < MSJ_DISMISS_TICKS);
}

void lb_multiscale_prepare(lb_multiscale *s) {
    const int32_t height = lb_multiscale_log(s->peak);
    unsigned zone;
    s->tick++; /* Ages count from the next tick. Only zone 0 reads its slope. */
    /* A release in this tick may yet change what is dismissed. */
    if (s->wait == 1 || !msj_dismissed(s, height)) {
        msj_locate(s, height);
        msj_slopes(s, height);
        LB_ROLLED
        for (zone = 1; zone < MSF_ZONES; zone++) {
            msj_zone(s, height, zone);
        }
    }
    s->tick--;
}

bool lb_multiscale_judge(lb_multiscale *s, lb_beat *beat) {
    const int32_t height = lb_multiscale_log(s->peak);
    const uint32_t age = MSF_PEAK_AGE + (uint32_t)s->features[MSF_AGE] / 2;
    bool found = false;
    int32_t held_score;
    unsigned i;
    if (msj_dismissed(s, height)) {
        msj_reject(s, height);
        return false;
    }
    if (age < s->padding || (s->level == 0 && s->tick < age + MSJ_FIRST_TICK) ||
        s->tick - age - s->beat_tick < MSJ_REFRACTORY_TICKS) {
        return false;
    }
    msj_zone(s, height, 0);
    msj_context(s, height, s->tick - age);
    held_score = msj_score(s);
#ifdef LB_ENABLE_TAP
    LB_TAP(MSJ_STAGE_LOCATE, s->tick - age);
    for (i = MSF_POLARITY; i <= MSF_BIAS; i++) {
        LB_TAP(MSJ_STAGE_FEATURES, s->features[i]);
    }
    LB_TAP(MSJ_STAGE_SCORE, s->features[MSF_SCORE]);
    LB_TAP(MSJ_STAGE_SCORE, held_score);
#endif
    if (s->features[MSF_SCORE] <= -MSJ_CLEAR_SCORE ||
        (s->wait != 0 && held_score > 0 && s->features[MSF_HELD_TICKS] < MSJ_REFRACTORY_TICKS)) {
        msj_reject(s, height);
        return false;
    }
    if (s->wait != 0) {
        s->held[MSF_SCORE] = (int8_t)held_score;
        found = lb_multiscale_release(s, beat);
    }
    LB_ROLLED
    for (i = 0; i < MSF_TRAITS; i++) {
        ((volatile int8_t *)s->held)[i] = s->features[i]; /* volatile keeps memcpy out */
    }
    s->held_height = (int16_t)height;
    s->held_tick = s->tick - age;
    s->held_sample = msj_position(s, age);
    s->wait =
        (uint8_t)(s->held[MSF_SCORE] >= MSJ_CLEAR_SCORE ? 1U + found : MSJ_WAIT_TICKS + 1 - age);
    return found;
}
