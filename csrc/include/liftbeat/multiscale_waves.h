/* The default delineator: multiscale's beats, each with the eleven points of its P, QRS and T
 * waves.
 *
 * Input is as for multiscale. The state has one size at every sample rate, holds no pointers, and
 * may be copied. The points of a row are in strict order, and come after those of the row before.
 */
#ifndef LIFTBEAT_MULTISCALE_WAVES_H
#define LIFTBEAT_MULTISCALE_WAVES_H

#include "common.h"
#include "multiscale.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A row is written about 1.4 s after its R peak, and never later than this. */
#define LB_MULTISCALE_WAVES_MAX_DELAY_MS 1450

/* Private. A cell is the signal's area over 1024 ticks, about 8 ms, and positions count cells from
 * the cell of the first R peak in the queue. */
typedef struct {
    int16_t centre, sign;
    int16_t height; /* of a candidate's bump; 0 if there is no such candidate */
    int16_t usual;  /* the running mean of the bumps at its place */
} lb_wave_place;

/* Private, but for `detector`, which may be passed to lb_multiscale_quality. Small fields come
 * first, where Cortex-M0 reaches them in one instruction. */
typedef struct {
    uint8_t head;                 /* where the next cell goes */
    uint8_t own;                  /* the cell of queue[0] */
    uint8_t queued;               /* beats in the queue */
    uint8_t seen;                 /* rows written in this run, up to a limit */
    uint8_t rr, before_rr, after; /* cells between beats */
    uint16_t uneven, restless;    /* running means, for fibrillation */
    uint16_t reciprocal;          /* of ticks, Q19 */
    uint16_t since_start;         /* samples from the start of the run to before_r, up to a limit */
    uint16_t before_reach;        /* samples from before_r to the last point of that row */
    uint16_t phase; /* ticks from the start of its cell to the middle of the R sample */
    lb_wave_place places[4];
    int32_t ticks;  /* in one sample: 64 to 1280 */
    int32_t over;   /* ticks beyond the end of the open cell: negative */
    int32_t area;   /* of the open cell, in counts x ticks; |area| <= 2^25 */
    uint32_t start; /* the first sample of the run; wraps, as does before_r */
    uint32_t before_r;
    int32_t first, last; /* the cells that exist */
    int32_t from;        /* the position of sums[0] */
    int32_t home, wall;  /* where the wave in view is expected, and what it should not pass */
    int32_t total;       /* of the sizes of the last stretch's bumps, or of a network's inputs */
    int32_t output[4];
    int32_t input[28];
    int32_t sign, lift; /* with span and gain: from a cell to a level */
    uint32_t span, gain;
    lb_beat incoming;
    lb_multiscale detector;
    int32_t rough[4];
    int32_t hidden[16];
    lb_beat queue[10];
    int16_t usual[46];  /* running means of the bumps, for T and P, by place */
    uint16_t sums[120]; /* running sums of levels; they wrap */
    int32_t cells[256]; /* ring */
} lb_multiscale_waves;

/* Returns LB_ERR_RATE unless fs_hz is LB_MIN_RATE_HZ to LB_MAX_RATE_HZ. */
lb_status lb_multiscale_waves_init(lb_multiscale_waves *s, uint16_t fs_hz);

/* Takes one sample. Returns true if it wrote a row; that call does nearly all of a beat's work. */
bool lb_multiscale_waves_push(lb_multiscale_waves *s, int16_t sample, lb_waves *row);

/* Takes samples until all are used or `capacity` rows are written. Returns the number of rows, and
 * sets *consumed to the number of samples taken. */
size_t lb_multiscale_waves_push_block(lb_multiscale_waves *s, const int16_t *samples, size_t count,
                                      lb_waves *rows, size_t capacity, size_t *consumed);

/* At the end of the input, or before a gap: call it until it returns false, for the last rows. */
bool lb_multiscale_waves_finish(lb_multiscale_waves *s, lb_waves *row);

/* After finish: skips `missing` samples and starts afresh. */
void lb_multiscale_waves_gap(lb_multiscale_waves *s, uint32_t missing);

/* LB_OK if a generated signal gives the reference's rows. It uses *s, so call init afterwards. */
lb_status lb_multiscale_waves_self_test(lb_multiscale_waves *s);

#ifdef __cplusplus
}
#endif

#endif
