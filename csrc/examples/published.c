/* A published method, with a work buffer and one option changed. The input is as for beats.c. */
#include <stdio.h>

#include "liftbeat.h"

#define RATE_HZ 360
#define WORK_WORDS LB_HAAR_PRODUCT_WORK_WORDS(RATE_HZ)

int main(void) {
    static lb_haar_product detector;
    static int32_t work[WORK_WORDS];
    lb_haar_product_options options;
    lb_beat beat;
    short count;

    lb_haar_product_defaults(&options);
    options.refractory_ms = 250;
    if (lb_haar_product_init(&detector, RATE_HZ, &options, work, WORK_WORDS) != LB_OK) {
        return 1;
    }
    puts("sample");
    while (scanf("%hd", &count) == 1) {
        if (lb_haar_product_push(&detector, count, &beat)) {
            printf("%lu\n", (unsigned long)beat.sample);
        }
    }
    while (lb_haar_product_finish(&detector, &beat)) {
        printf("%lu\n", (unsigned long)beat.sample);
    }
    return 0;
}
