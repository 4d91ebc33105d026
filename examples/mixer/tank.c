/* Runs the controller of mixer.pnc beside a simulated tank, and prints what changes. */
#include <stdio.h>

#include "mixer.h"

enum { PERIOD_MS = 10, END_MS = 12000, LOW_ML = 5000, HIGH_ML = 90000, ML_PER_PERIOD = 250 };

static void report(uint32_t now_ms, long volume_ml, const mixer_outputs_t *out)
{
    printf("%5.2f s  %2ld l  %s%s%s%s\n", now_ms / 1000.0, volume_ml / 1000,
           out->inlet_valve ? "filling" : "", out->motor ? "stirring" : "",
           out->outlet_valve ? "draining" : "",
           out->inlet_valve || out->motor || out->outlet_valve ? "" : "at rest");
}

int main(void)
{
    mixer_t controller;
    mixer_inputs_t in = {0};
    mixer_outputs_t out = {0};
    long volume_ml = 0;

    mixer_init(&controller);
    for (uint32_t now_ms = 0; now_ms < END_MS; now_ms += PERIOD_MS) {
        const mixer_outputs_t before = out;

        /* Read the inputs. The operator asks for one batch, and halts it for half a second. */
        in.go = now_ms < 3000;
        in.halt = now_ms >= 1000 && now_ms < 1500;
        in.low_switch = volume_ml >= LOW_ML;
        in.high_switch = volume_ml >= HIGH_ML;

        mixer_scan(&controller, &in, &out, now_ms);
        if (out.fault) {
            fprintf(stderr, "fault %d from %d\n", out.fault_cause, out.fault_source);
            return 1;
        }
        if (out.inlet_valve != before.inlet_valve || out.motor != before.motor
            || out.outlet_valve != before.outlet_valve) {
            report(now_ms, volume_ml, &out);
        }

        /* Write the outputs: here, to the tank. */
        volume_ml += ML_PER_PERIOD * (out.inlet_valve - out.outlet_valve);
    }
    return 0;
}
