/* The streaming transform. Parameters: wavelet and levels. Output: each band and its value. */
#include "../subject.h"

static lb_lifting *harness_lifting;

static lb_status harness_lifting_open(const uint16_t *parameters, size_t count) {
    if (count != 2 || parameters[0] > LB_DB6) {
        return LB_ERR_ARGUMENT;
    }
    harness_lifting = (lb_lifting *)lb_harness_allocate(sizeof(lb_lifting));
    if (harness_lifting == NULL) {
        return LB_ERR_MEMORY;
    }
    return lb_lifting_init(harness_lifting, (lb_wavelet)parameters[0], (uint8_t)parameters[1]);
}

static bool harness_lifting_output(const lb_coefficient *out, size_t count) {
    for (size_t i = 0; i < count; i++) {
        lb_harness_output(out[i].band);
        lb_harness_output(out[i].value);
    }
    return count > 0;
}

static void harness_lifting_push(const int16_t *samples, size_t count, bool whole) {
    lb_coefficient out[LB_LIFTING_MAX_OUTPUT];
    (void)whole;
    for (size_t i = 0; i < count; i++) {
        harness_lifting_output(out, lb_lifting_push(harness_lifting, samples[i], out));
    }
}

static lb_status harness_lifting_finish(void) {
    lb_coefficient out[LB_LIFTING_MAX_OUTPUT];
    while (harness_lifting_output(out, lb_lifting_finish(harness_lifting, out))) {
    }
    return LB_OK;
}

/* Finishing has already left the stream ready for the next run. */
static void harness_lifting_gap(uint32_t missing) {
    (void)missing;
}

const lb_harness_subject lb_harness_lifting = {"lifting",
                                               harness_lifting_open,
                                               harness_lifting_push,
                                               harness_lifting_finish,
                                               harness_lifting_gap,
                                               NULL};
