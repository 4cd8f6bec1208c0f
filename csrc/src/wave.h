/* What the parts of multiscale_waves share. Each call is about the first beat in the queue. */
#ifndef LIFTBEAT_WAVE_H
#define LIFTBEAT_WAVE_H

#include "liftbeat/multiscale_waves.h"

#include "fixed.h"
#include "generated/wave_probe.h"
#include "generated/wave_search.h"

#define WAVE_COUNT(field)                                                                          \
    (sizeof((lb_multiscale_waves *)0)->field / sizeof *((lb_multiscale_waves *)0)->field)
/* Added to every level, so that the sum of up to nine is a uint16_t. */
#define WAVE_LEVEL_ZERO (7 << (WAVE_LEVEL_BITS - 1))

/* wave_probe.c */

/* Sets the scale of the levels from the QRS complex. */
void lb_wave_levels(lb_multiscale_waves *s);
/* Fills `sums` for the box edges `from` to `to`, with the levels held flat beyond low and high. */
void lb_wave_segment(lb_multiscale_waves *s, int32_t from, int32_t to, int32_t low, int32_t high);

/* A place to look at, and for a candidate its heights: own, usual and the highest candidate's. */
typedef struct {
    int16_t centre;
    int16_t sign;
    int16_t height_count;
    int16_t heights[3];
} wave_place;

/* Runs the network of this stage. The caller has put `context` values from input[1] on. Leaves a
 * score and three positions in `output`. */
void lb_wave_probe(lb_multiscale_waves *s, unsigned stage, unsigned context, const wave_place *at);

/* wave_search.c. Each writes its positions, in 1/16 cells or WAVE_NOWHERE, to found[lb_point]. */

void lb_wave_qrs(lb_multiscale_waves *s, int16_t *found);
void lb_wave_t_wave(lb_multiscale_waves *s, int16_t *found);
void lb_wave_p_wave(lb_multiscale_waves *s, int16_t *found);

/* wave_points.c */

void lb_wave_points(lb_multiscale_waves *s, lb_waves *row);

/* Ticks from the start of the run to the middle of the R sample. They wrap with the ring. */
static inline uint32_t wave_r_ticks(const lb_multiscale_waves *s) {
    return (s->queue[0].sample - s->start) * (uint32_t)s->ticks + ((uint32_t)s->ticks >> 1);
}

#endif
