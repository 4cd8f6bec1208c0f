/* The delineator's work on each sample, for the portable calls and the host's block call. */
#ifndef LIFTBEAT_MULTISCALE_WAVES_CELL_H
#define LIFTBEAT_MULTISCALE_WAVES_CELL_H

#include "generated/multiscale_waves.h"
#include "tap.h"
#include "wave.h"

#define WAVES_CELL_TICKS (1 << WAVE_CELL_BITS)

/* Adds s->incoming to the queue. */
void lb_wave_enqueue(lb_multiscale_waves *s);
void lb_wave_dequeue(lb_multiscale_waves *s);
void lb_wave_close_second_cell(lb_multiscale_waves *s, int32_t sample);

/* -room of the sample's ticks belong to later cells. */
static inline void waves_close_cell(lb_multiscale_waves *s, int32_t sample, int32_t area,
                                    int32_t room) {
    s->area = -(sample * room);
    s->room = room + WAVES_CELL_TICKS;
    int32_t cell = area + sample * room;
    LB_TAP(WAVES_STAGE_CELL, cell);
    s->cells[s->head++] = cell;
}

/* Adds a sample to the cells. Returns true if a beat fell due, and its row is written. */
static inline bool waves_take(lb_multiscale_waves *s, int16_t sample, lb_waves *row) {
    s->now++;
    int32_t room = s->room - s->ticks;
    int32_t area = s->area + sample * s->ticks;
    if (room > 0) {
        s->room = room;
        s->area = area;
        return false;
    }
    waves_close_cell(s, sample, area, room);
    if (s->room <= 0) {
        lb_wave_close_second_cell(s, sample);
    }
    if ((uint8_t)(s->head - s->own) < WAVES_DELAY_CELLS || s->queued == 0) {
        return false;
    }
    lb_wave_points(s, row);
    lb_wave_dequeue(s);
    return true;
}

#endif
