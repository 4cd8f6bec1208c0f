/* One beat's row: the searches in turn, and their positions as samples in strict order. */
#include "generated/wave_points.h"
#include "tap.h"
#include "wave.h"

static int32_t wave_far(uint32_t samples) {
    return samples < WAVE_FAR_SAMPLES ? (int32_t)samples : WAVE_FAR_SAMPLES;
}

static int32_t wave_cells(const lb_multiscale_waves *s, int32_t samples) {
    return lb_floor_shift(samples * s->ticks, WAVE_CELL_BITS);
}

/* From a position among the cells to samples from R. Under 2^17 ticks times at most 2^13. */
static int32_t wave_samples(const lb_multiscale_waves *s, int32_t position) {
    int32_t ticks =
        position * (1 << (WAVE_CELL_BITS - WAVE_POSITION_BITS)) + (1 << (WAVE_CELL_BITS - 1));
    ticks -= (int32_t)(wave_r_ticks(s) % (1u << WAVE_CELL_BITS));
    return lb_round_shift(ticks * s->reciprocal, WAVE_RECIPROCAL_BITS);
}

/* The five points on one side of R are moved to lie within `limit` samples. A wave that passes
 * `edge` is cut off, and absent. Returns the distance of the farthest point that is left. */
static int32_t wave_side(const lb_multiscale_waves *s, int sign, const int16_t *found,
                         int16_t *offset, int32_t limit, int32_t edge) {
    enum {
        DIP,
        BOUND,
        INNER,
        PEAK,
        OUTER,
        SIDE_POINTS
    };
    int32_t at[SIDE_POINTS];
    for (int i = 0; i < SIDE_POINTS; i++) {
        int32_t position = found[LB_R_PEAK + sign * (i + 1)];
        at[i] = position == WAVE_NOWHERE ? 0 : sign * wave_samples(s, position);
    }
    at[BOUND] = lb_clamp(at[BOUND], 1, limit);
    at[INNER] = lb_max(lb_min(at[INNER], at[PEAK] - 1), at[BOUND] + 1);
    at[OUTER] = lb_clamp(at[OUTER], at[PEAK] + 1, limit);
    if (at[DIP] >= at[BOUND]) {
        at[DIP] = 0;
    }
    bool has_wave = at[INNER] < at[PEAK] && at[PEAK] < at[OUTER] && at[OUTER] < edge;
    int32_t farthest = 0;
    for (int i = 0; i < SIDE_POINTS; i++) {
        bool present = i < INNER ? at[i] > 0 && at[i] <= edge : has_wave;
        offset[LB_R_PEAK + sign * (i + 1)] = (int16_t)(present ? sign * at[i] : LB_ABSENT);
        farthest = present ? at[i] : farthest;
    }
    return farthest;
}

void lb_wave_points(lb_multiscale_waves *s, lb_waves *row) {
    const uint32_t r = s->queue[0].sample;
    int16_t found[LB_POINT_COUNT];
    for (int i = 0; i < LB_POINT_COUNT; i++) {
        found[i] = WAVE_NOWHERE;
    }
    s->sign = s->queue[0].polarity;
    s->first = s->wrapped ? -WAVE_CELLS_BEFORE : -(int32_t)s->own;
    s->last = (uint8_t)(s->head - s->own) - 1;
    lb_wave_levels(s);

    int32_t after = wave_far(s->queued > 1 ? s->queue[1].sample - r : UINT32_MAX);
    int32_t clear = lb_min(wave_cells(s, after), WAVE_CELLS_AFTER) - WAVE_NEXT_CLEARANCE;
    int32_t before = wave_far(s->seen ? r - s->before_r : UINT32_MAX);
    int32_t until_end = wave_far(s->now - 1 - r);
    s->rr = s->seen ? lb_min(wave_cells(s, before), WAVE_LONGEST_RR) : WAVE_USUAL_RR;
    s->wall = lb_min(clear, wave_cells(s, until_end));
    lb_wave_qrs(s, found);
    lb_wave_t_wave(s, found);

    /* The beat before has its points first, so that the rows never overlap. */
    int32_t vacant = before - s->before_reach - 1;
    int32_t limit = wave_samples(s, clear * (1 << WAVE_POSITION_BITS));
    s->before_reach = wave_side(s, 1, found, row->offset, limit, until_end);
    s->wall = -wave_cells(s, vacant);
    lb_wave_p_wave(s, found);
    wave_side(s, -1, found, row->offset, vacant, wave_far(s->wrapped ? UINT32_MAX : r - s->start));

    row->offset[LB_R_PEAK] = 0;
    row->beat = s->queue[0];
    s->before_r = r;
    if (s->seen < WAVE_SETTLED_BEATS) {
        s->seen++;
    }
    for (int i = 0; i < LB_POINT_COUNT; i++) {
        LB_TAP(WAVE_STAGE_POINTS, row->offset[i] == LB_ABSENT ? WAVE_NOWHERE : row->offset[i]);
    }
}
