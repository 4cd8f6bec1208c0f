/* Where a beat's QRS complex, T wave and P wave lie. Each is placed roughly, and then looked at
 * again from close by. */
#include "wave.h"

#define WAVE_CELL (1 << WAVE_POSITION_BITS)

typedef char wave_sums_fit[WAVE_COUNT(sums) > WAVE_T_TO - WAVE_T_FROM ? 1 : -1];
typedef char wave_usual_t_fits[WAVE_COUNT(usual_t) == WAVE_T_COUNT ? 1 : -1];
typedef char wave_usual_p_fits[WAVE_COUNT(usual_p) == WAVE_P_COUNT ? 1 : -1];

/* The places at which a band-pass filter of three lobes is tried. */
typedef struct {
    int8_t first;
    uint8_t step, count, lobe;
} wave_grid;

typedef struct {
    int16_t height; /* 0 if there is no such candidate */
    int16_t usual;
    int8_t centre, sign;
} wave_bump;

static int32_t wave_nearest(int32_t position) {
    return lb_round_shift(position, WAVE_POSITION_BITS);
}

/* A network's output as the input of another. */
static int32_t wave_feature(int32_t value) {
    return lb_clamp(lb_floor_shift(value, 2), INT8_MIN, INT8_MAX);
}

static int32_t wave_follow(int32_t running, int32_t value, bool fresh) {
    return fresh ? value : running + lb_floor_shift(value - running, WAVE_FOLLOW_BITS);
}

static int32_t wave_pace(const lb_multiscale_waves *s) {
    return lb_floor_shift(s->rr - WAVE_USUAL_RR, 1);
}

static int16_t wave_position(int32_t value) {
    return (int16_t)lb_clamp(value, -WAVE_CELLS_BEFORE * WAVE_CELL, WAVE_CELLS_AFTER * WAVE_CELL);
}

static void wave_aim(wave_place *at, int32_t position, int32_t low, int32_t high) {
    at->centre = (int16_t)lb_clamp(wave_nearest(position), low, high);
    at->height_count = 0;
}

static int32_t wave_box(const uint16_t *edge, unsigned width) {
    return (uint16_t)(edge[width] - edge[0]);
}

/* The lowest cell strictly between two, if it is a trough well below `base`. */
static int16_t wave_dip(const uint16_t *at_r, int32_t base, int32_t start, int32_t stop) {
    int32_t low = base - WAVE_LEAST_DIP + 1;
    int32_t lowest = 0;
    for (int32_t at = start + 1; at < stop; at++) {
        int32_t level = wave_box(at_r + at, 1);
        if (level < low) {
            low = level;
            lowest = at;
        }
    }
    int32_t left = wave_box(at_r + lowest - 1, 1) - low;
    int32_t right = wave_box(at_r + lowest + 1, 1) - low;
    if (lowest == 0 || left <= 0 || right < 0) {
        return WAVE_NOWHERE;
    }
    return (int16_t)(lowest * WAVE_CELL + (int32_t)(8 * (uint32_t)left / (uint32_t)(left + right)) -
                     4);
}

void lb_wave_qrs(lb_multiscale_waves *s, int16_t *found) {
    wave_place at;
    at.sign = 1;
    lb_wave_segment(s, WAVE_QRS_FROM, WAVE_QRS_TO, WAVE_QRS_FROM, WAVE_QRS_TO);
    s->home = 0;
    s->input[1] = wave_pace(s);
    wave_aim(&at, 0, 0, 0);
    lb_wave_probe(s, WAVE_STAGE_QRS, 1, &at);
    int32_t on = s->output[WAVE_ON];
    int32_t off = s->output[WAVE_OFF];
    s->input[1] = wave_feature(on);
    s->input[2] = wave_feature(off);
    wave_aim(&at, on, WAVE_QRS_EARLIEST, -1);
    lb_wave_probe(s, WAVE_STAGE_QRS_ON, 2, &at);
    on = lb_clamp(s->output[WAVE_ON], WAVE_QRS_EARLIEST * WAVE_CELL, -WAVE_CELL);
    wave_aim(&at, off, 1, WAVE_QRS_LATEST);
    lb_wave_probe(s, WAVE_STAGE_QRS_OFF, 2, &at);
    off = lb_clamp(s->output[WAVE_OFF], WAVE_CELL, WAVE_QRS_LATEST * WAVE_CELL);

    const uint16_t *at_r = &s->sums[-WAVE_QRS_FROM];
    int32_t base = wave_box(at_r + wave_nearest(on), 1);
    found[LB_QRS_ON] = (int16_t)on;
    found[LB_Q_PEAK] = wave_dip(at_r, base, wave_nearest(on), 0);
    found[LB_S_PEAK] = wave_dip(at_r, base, 0, wave_nearest(off));
    found[LB_QRS_OFF] = (int16_t)off;
}

/* Puts a peak among the highest so far. Of equal ones the earlier stays ahead. */
static void wave_rank(wave_bump *bumps, int32_t bump, int32_t usual, int32_t centre) {
    int8_t sign = bump < 0 ? -1 : 1;
    wave_bump *place = &bumps[WAVE_CANDIDATES];
    for (; place != bumps && place[-1].height < sign * bump; place--) {
        place[0].height = place[-1].height;
        place[0].usual = place[-1].usual;
        place[0].centre = place[-1].centre;
        place[0].sign = place[-1].sign;
    }
    place->height = (int16_t)(sign * bump);
    place->usual = (int16_t)(sign * usual);
    place->centre = (int8_t)centre;
    place->sign = sign;
}

/* Finds the highest peaks of the filter from `low` to `high`, and moves its running mean on.
 * Returns how far the stretch was from that mean, Q5. A bump is within 2 x 9 x 7168 / 4 < 2^15. */
static int32_t wave_bumps(lb_multiscale_waves *s, const wave_grid *grid, int16_t *running,
                          int32_t low, int32_t high, wave_bump *bumps) {
    for (int i = 0; i < WAVE_CANDIDATES; i++) {
        bumps[i].height = 0;
    }
    const unsigned lobe = grid->lobe;
    const bool fresh = s->seen == 0;
    uint32_t distance = 0, total = 1;
    int32_t before = 0, before_usual = 0;
    bool rising = false;
    int32_t centre = grid->first;
    for (const int16_t *end = running + grid->count; running != end; running++) {
        int32_t bump = 0;
        if (centre >= low && centre <= high) {
            const uint16_t *edge = &s->sums[centre - s->from] - 3 * lobe / 2;
            bump = 2 * wave_box(edge + lobe, lobe) - wave_box(edge, lobe);
            bump = lb_floor_shift(bump - wave_box(edge + 2 * lobe, lobe), 2);
        }
        int32_t usual = fresh ? 0 : *running;
        *running = (int16_t)wave_follow(usual, bump, fresh);
        distance += (uint32_t)lb_abs(bump - usual);
        total += (uint32_t)lb_abs(bump);
        bool higher = lb_abs(bump) > lb_abs(before);
        if (rising && !higher) {
            wave_rank(bumps, before, before_usual, centre - grid->step);
        }
        rising = higher;
        before = bump;
        before_usual = usual;
        centre += grid->step;
    }
    if (rising) {
        wave_rank(bumps, before, before_usual, centre - grid->step);
    }
    return lb_min((int32_t)(32 * distance / total), 64);
}

/* Leaves the outputs of the candidate with the best score in `best`, and its sign in `at`. */
static void wave_choose(lb_multiscale_waves *s, unsigned stage, unsigned context,
                        const wave_bump *bumps, wave_place *at, int32_t *best) {
    int16_t sign = 1;
    at->height_count = 3;
    at->heights[2] = bumps[0].height;
    for (int i = 0;
         i < WAVE_CANDIDATES && (int32_t)bumps[i].height * WAVE_WEAKEST > bumps[0].height; i++) {
        at->centre = bumps[i].centre;
        at->sign = bumps[i].sign;
        at->heights[0] = bumps[i].height;
        at->heights[1] = bumps[i].usual;
        lb_wave_probe(s, stage, context, at);
        if (i == 0 || s->output[WAVE_SCORE] > best[WAVE_SCORE]) {
            for (int j = 0; j < WAVE_OUTPUTS; j++) {
                best[j] = s->output[j];
            }
            sign = at->sign;
        }
    }
    at->sign = sign;
}

static void wave_if_present(const lb_multiscale_waves *s, int16_t *wave) {
    for (int i = WAVE_ON; i <= WAVE_OFF && s->output[WAVE_SCORE] >= 0; i++) {
        *wave++ = wave_position(s->output[i]);
    }
}

void lb_wave_t_wave(lb_multiscale_waves *s, int16_t *found) {
    static const wave_grid grid = {WAVE_T_FIRST, WAVE_T_STEP, WAVE_T_COUNT, WAVE_T_LOBE};
    wave_bump bumps[WAVE_CANDIDATES + 1];
    wave_place at;
    int32_t rough[WAVE_OUTPUTS];
    int32_t start = wave_nearest(found[LB_QRS_OFF]) + 1;
    lb_wave_segment(s, WAVE_T_FROM, WAVE_T_TO, start, lb_max(s->wall, start));
    s->home = WAVE_T_HOME;
    s->input[1] = wave_pace(s);
    s->input[2] = 4 * start - 32;
    s->input[3] = wave_bumps(s, &grid, s->usual_t, start + WAVE_PEAK_CLEARANCE - 1,
                             s->wall - WAVE_PEAK_CLEARANCE, bumps);
    if (bumps[0].height == 0) {
        return;
    }
    wave_choose(s, WAVE_STAGE_T_WAVE, 3, bumps, &at, rough);
    s->input[3] = wave_feature(rough[WAVE_OFF] - rough[WAVE_PEAK]);
    wave_aim(&at, rough[WAVE_OFF], WAVE_T_FIRST, WAVE_T_LATEST);
    lb_wave_probe(s, WAVE_STAGE_T_OFF, 3, &at);
    int32_t off = s->output[WAVE_OFF];
    s->input[4] = wave_feature(rough[WAVE_PEAK] - rough[WAVE_ON]);
    s->input[5] = wave_feature(rough[WAVE_SCORE]);
    wave_aim(&at, rough[WAVE_PEAK], WAVE_T_FIRST, WAVE_T_LATEST);
    lb_wave_probe(s, WAVE_STAGE_T_PEAK, 5, &at);
    s->output[WAVE_OFF] = off;
    wave_if_present(s, &found[LB_T_ON]);
}

void lb_wave_p_wave(lb_multiscale_waves *s, int16_t *found) {
    static const wave_grid grid = {WAVE_P_FIRST, WAVE_P_STEP, WAVE_P_COUNT, WAVE_P_LOBE};
    wave_bump bumps[WAVE_CANDIDATES + 1];
    wave_place at;
    int32_t rough[WAVE_OUTPUTS];
    int32_t stop = wave_nearest(found[LB_QRS_ON]) - 1;
    int32_t start = lb_clamp(WAVE_BEFORE_CLEARANCE - s->rr, -WAVE_CELLS_BEFORE, stop);
    lb_wave_segment(s, WAVE_P_FROM, WAVE_P_TO, start, stop);
    s->home = WAVE_P_HOME;
    int32_t novelty = wave_bumps(s, &grid, s->usual_p, lb_max(start, s->wall - WAVE_P_OVERLAP),
                                 stop + 1 - WAVE_PEAK_CLEARANCE, bumps);
    int32_t change = s->seen >= 2 ? lb_clamp(s->rr - s->before_rr, -24, 24) : 0;
    s->before_rr = s->rr;
    s->uneven = wave_follow(s->uneven, 16 * lb_abs(change), s->seen <= 2);
    s->restless = wave_follow(s->restless, 4 * novelty, s->seen <= 1);
    if (bumps[0].height == 0) {
        return;
    }
    s->input[1] = 4 * stop + 32;
    s->input[2] = wave_feature(found[LB_QRS_OFF] - found[LB_QRS_ON]) - 48;
    s->input[3] = wave_pace(s);
    s->input[4] = s->restless >> 2;
    s->input[5] = 2 * change;
    s->input[6] = s->uneven >> 2;
    s->input[7] = novelty;
    s->input[8] = 16 * (WAVE_SETTLED_BEATS - s->seen);
    wave_choose(s, WAVE_STAGE_P_WAVE, 8, bumps, &at, rough);
    s->input[5] = wave_feature(rough[WAVE_OFF] - rough[WAVE_ON]) - 48;
    s->input[6] = wave_feature(rough[WAVE_SCORE]);
    wave_aim(&at, rough[WAVE_PEAK], WAVE_P_FIRST, -WAVE_PEAK_CLEARANCE);
    lb_wave_probe(s, WAVE_STAGE_P_POINTS, 6, &at);
    wave_if_present(s, &found[LB_P_ON]);
}
