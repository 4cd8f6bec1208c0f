/* Prints the db4 approximation of the first block of an ECG, and checks that the transform inverts
 * exactly. The input is as for beats.c. */
#include <stdio.h>
#include <string.h>

#include "liftbeat.h"

#define BLOCK_SAMPLES 256
#define LEVELS 4

int main(void) {
    static int16_t samples[BLOCK_SAMPLES], restored[BLOCK_SAMPLES];
    static int32_t coefficients[BLOCK_SAMPLES];
    size_t length = 0;
    short count;

    while (length < BLOCK_SAMPLES && scanf("%hd", &count) == 1) {
        samples[length++] = count;
    }
    if (lb_wavedec(LB_DB4, LEVELS, samples, coefficients, length) != LB_OK) {
        return 1;
    }
    puts("approximation");
    for (size_t i = 0; i < length; i += 1u << LEVELS) {
        printf("%ld\n", (long)coefficients[i]);
    }
    if (lb_waverec(LB_DB4, LEVELS, coefficients, restored, length) != LB_OK) {
        return 1;
    }
    return memcmp(samples, restored, sizeof samples) != 0;
}
