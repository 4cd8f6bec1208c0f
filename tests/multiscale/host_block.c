/* Gives the int16 samples on standard input to the host's block call, in blocks of many sizes, and
 * to the portable push. Prints how many beats they agree on. Usage: host_block FS_HZ */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "multiscale_block.h"

#define MOST 9000
#define ROOM 100

int main(int argc, char **argv) {
    lb_multiscale host, portable;
    size_t agreed = 0, count = 1;
    assert(argc == 2 && lb_multiscale_init(&host, (uint16_t)atoi(argv[1])) == LB_OK);
    portable = host;
    for (size_t size = 1; count != 0; size = (size * 7 + 3) % MOST + 1) {
        int16_t *samples = malloc(size * sizeof *samples); /* exact, so that overreads show */
        count = fread(samples, sizeof *samples, size, stdin);
        for (size_t at = 0, used; at < count; at += used) {
            lb_beat beats[ROOM], beat;
            const size_t found =
                lb_host_multiscale_push_block(&host, samples + at, count - at, beats, ROOM, &used);
            size_t next = 0;
            for (size_t i = at; i < at + used; i++) {
                if (lb_multiscale_push(&portable, samples[i], &beat)) {
                    assert(next < found && beats[next].sample == beat.sample);
                    assert(beats[next].polarity == beat.polarity);
                    assert(beats[next].confidence == beat.confidence);
                    next++;
                }
            }
            assert(next == found);
            agreed += found;
        }
        free(samples);
    }
    printf("%zu\n", agreed);
    return 0;
}
