/* The band reconstruction. Parameters: wavelet, levels, the kept bands and the finest of them. */
#include "../subject.h"

static lb_bands *harness_bands;

static lb_status harness_bands_open(const uint16_t *parameters, size_t count) {
    if (count != 4 || parameters[0] > LB_DB6 || parameters[1] > LB_MAX_LEVELS ||
        parameters[3] > parameters[1]) {
        return LB_ERR_ARGUMENT;
    }
    lb_wavelet wavelet = (lb_wavelet)parameters[0];
    uint32_t words = LB_BANDS_WORDS(wavelet, (unsigned)parameters[1], (unsigned)parameters[3]);
    harness_bands = (lb_bands *)lb_harness_allocate(sizeof(lb_bands));
    int32_t *work = (int32_t *)lb_harness_allocate(words * 4);
    if (harness_bands == NULL || work == NULL) {
        return LB_ERR_MEMORY;
    }
    return lb_bands_init(harness_bands, wavelet, (uint8_t)parameters[1], parameters[2], work,
                         (size_t)words);
}

static void harness_bands_push(const int16_t *samples, size_t count, bool whole) {
    (void)whole;
    for (size_t i = 0; i < count; i++) {
        lb_harness_output(lb_bands_push(harness_bands, samples[i]));
    }
}

const lb_harness_subject lb_harness_bands = {
    "bands", harness_bands_open, harness_bands_push, NULL, NULL, NULL};
