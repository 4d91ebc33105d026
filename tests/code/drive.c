/* Scans on seeded random inputs, which are mostly ones that the plant could give. Prints a line for
 * each scan: the milliseconds since the last, the inputs, `|`, and the outputs. */
#include <stdio.h>

#include "code.h"
#include "wires.h"

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/sleep.h>

static int send(char c, FILE *stream)
{
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)c;
    return 0;
}
#endif

static uint32_t below(uint32_t bound)
{
    static uint32_t seed = 2463534242u;
    seed ^= seed << 13;
    seed ^= seed >> 17;
    seed ^= seed << 5;
    return (seed >> 4) % bound;
}

static void print(int64_t value)
{
    if (value < 0) {
        putchar('-');
    }
    const int64_t size = value < 0 ? -value : value;
    if (size >= 10) {
        print(size / 10);
    }
    putchar('0' + (int)(size % 10));
}

int main(void)
{
    static NET(t) state;
    static NET(inputs_t) in;
    static NET(outputs_t) out;
    /* The clock wraps in the course of the run. */
    uint32_t now_ms = UINT32_MAX - (uint32_t)SCANS * PAUSE / 16;

#ifdef __AVR__
    static FILE serial = FDEV_SETUP_STREAM(send, NULL, _FDEV_SETUP_WRITE);
    UCSR0B = 1 << TXEN0;
    stdout = &serial;
#endif
    NET(init)(&state);
    for (int scan = 0; scan < SCANS; scan++) {
        const uint32_t passed = scan == 0 ? 0 : below(2) ? below(2) : below(PAUSE + 1);
#ifdef REPEATS
        /* As `wait` in a test: the last inputs are scanned again, before the pause and after it. */
        for (uint32_t step = 0; passed > 0 && step <= passed; step++) {
            NET(scan)(&state, &in, &out, now_ms + step);
        }
#endif
        now_ms += passed;
        print(passed);
#define SHOW(value) putchar(' '); print(value);
#define LEVEL(name, type, low, high) \
        if (scan == 0 || below(5) == 0 || in.name < low || in.name > high) { \
            in.name = (type)(low + (int64_t)below((uint32_t)(high - (int64_t)low + 1))); \
        } else if (STRAYS && sizeof in.name > 1 && below(80) == 0) { \
            in.name = (type)(below(2) ? high + (int64_t)1 : low - (int64_t)1); \
        } \
        SHOW(in.name)
#define REQUEST(name) in.name ^= below(3) == 0; SHOW(in.name)
#define PULSE(name, transition) \
        in.name = below(in.name || NET(allowed)(&state, transition) ? 4 : 150) == 0; SHOW(in.name)
#define RESET(name) in.name = below(out.fault ? 2 : 20) == 0; SHOW(in.name)
        INPUTS
        NET(scan)(&state, &in, &out, now_ms);
        fputs(" |", stdout);
#define OUTPUT(name) SHOW(out.name)
        OUTPUTS
        putchar('\n');
    }
#ifdef __AVR__
    /* This is what ends the simulator. */
    cli();
    sleep_mode();
#endif
    return 0;
}
