/* Times the scan of a controller whose inputs are all Boolean. NET is its name.
 * It records a run in which an input changes before every scan and nothing faults, replays that,
 * and prints the nanoseconds of a scan and the share of the scans that changed an output. */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "code.h"

#define JOINED(net, name) net##_##name
#define NAMED(net, name) JOINED(net, name)
#define OWN(name) NAMED(NET, name)

enum { SCANS = 50000, REPLAYS = 21, PERIOD_MS = 100 };

static OWN(inputs_t) inputs[SCANS];

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(void)
{
    static OWN(t) state, trial;
    static OWN(outputs_t) out, before;
    double times[REPLAYS];
    int changes = 0;

    OWN(init)(&state);
    for (uint32_t scan = 0; scan < SCANS; scan++) {
        do {
            inputs[scan] = inputs[scan > 0 ? scan - 1 : 0];
            if (scan == 0) {
                memset(inputs, 0, sizeof *inputs);
            }
            /* Any but the last, which is reset. */
            ((unsigned char *)&inputs[scan])[(size_t)rand() % (sizeof *inputs - 1)] ^= 1;
            trial = state;
            OWN(scan)(&trial, &inputs[scan], &out, scan * PERIOD_MS);
        } while (out.fault);
        state = trial;
        changes += memcmp(&out, &before, sizeof out) != 0;
        before = out;
    }
    for (int replay = 0; replay < REPLAYS; replay++) {
        struct timespec start, end;
        OWN(init)(&state);
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (uint32_t scan = 0; scan < SCANS; scan++) {
            OWN(scan)(&state, &inputs[scan], &out, scan * PERIOD_MS);
        }
        clock_gettime(CLOCK_MONOTONIC, &end);
        times[replay] = 1e9 * (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec);
        if (memcmp(&out, &before, sizeof out) != 0) {
            return 1;
        }
    }
    qsort(times, REPLAYS, sizeof *times, by_size);
    printf("%.0f %.0f\n", times[REPLAYS / 2] / SCANS, 100.0 * changes / SCANS);
    return 0;
}
