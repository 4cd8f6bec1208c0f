/* Internal: nothing here is part of the interface, and any release may change it. These are the
 * parts that the published methods share. They are visible only so that you can allocate a state.
 */
#ifndef LIFTBEAT_INTERNAL_H
#define LIFTBEAT_INTERNAL_H

#include "common.h"

/* Values that the picker holds back until it knows their level: one second. */
#define LB_PICKER_LOOK_AHEAD 180
#define LB_PICKER_LEVELS 7

/* Words that hold a span of int16 samples. */
#define LB_HISTORY_WORDS(fs_hz, ms) ((size_t)((uint32_t)(fs_hz) * (ms) / 2000u + 2u))

/* Words for the samples that locate a beat reported up to delay_ms late. */
#define LB_GRID_WORDS(fs_hz, delay_ms) LB_HISTORY_WORDS(fs_hz, (delay_ms) + 150u)

/* Words for the samples that delineate a beat reported up to delay_ms late. */
#define LB_WINDOWS_WORDS(fs_hz, delay_ms) LB_HISTORY_WORDS(fs_hz, (delay_ms) + 900u)

/* The latest samples, two to a word. */
typedef struct {
    uint32_t *words;
    uint16_t size, newest, filled;
} lb_history;

/* The input of one unbroken run, and its resampling to a fixed rate. Counters wrap. */
typedef struct {
    lb_history input;
    uint32_t origin;    /* the position of the run's first sample */
    uint32_t samples;   /* pushed in this run, padding included */
    uint32_t steps;     /* resampled values made in this run */
    uint32_t last_beat; /* in samples of this run */
    uint16_t ticks;     /* samples * rate_hz - steps * fs_hz, below 2360 */
    uint16_t fs_hz, rate_hz;
    uint16_t padding;    /* copies of the last sample that finish has pushed */
    uint16_t reciprocal; /* of the width of a step, in Q(15 + width_bits) */
    int16_t first;
    uint8_t width_bits;
    bool has_beat;
} lb_grid;

/* As `Rules` in liftbeat/reference/picker.py. */
typedef struct {
    uint16_t rate_hz, late, threshold_percent, gap_ms, width_ms, refractory_ms;
    uint16_t rival_ms, rival_percent, search_back_rr_percent, search_back_percent;
    int16_t floor;
    uint8_t power_shift;
    bool of_mean;
} lb_picker_rules;

typedef struct {
    uint32_t step;
    int16_t height, threshold; /* log2 in Q8, below 2^14 */
} lb_peak;

typedef struct {
    uint64_t second; /* the sum or maximum of the feature in this second so far */
    lb_picker_rules rules;
    lb_peak tallest; /* of the open group, or of the faint values since the last group */
    lb_peak latest, settled;
    uint32_t now, previous, group_start, last_above;
    int16_t heights[LB_PICKER_LOOK_AHEAD], seconds[LB_PICKER_LEVELS];
    int16_t threshold, share, lowering, margin;
    uint16_t late, gap, width, refractory, longest_rival, max_rr, rr, rival, wait; /* in steps */
    uint8_t phase, seconds_known, peaks_known;
    bool in_group, has_faint, latest_waits, settled_waits;
} lb_picker;

/* Beats that wait for their waves. Their peaks are at least 144 ms apart, and none waits 5 s. */
typedef struct {
    lb_beat beats[40];
    uint32_t previous;      /* the sample of the beat taken last */
    uint16_t delay, max_rr; /* in samples */
    uint8_t oldest, count;
    int8_t previous_polarity; /* 0 if there is none */
} lb_waiting;

#endif
