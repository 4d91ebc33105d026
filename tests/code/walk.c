/* Walks the whole state space through `_fire`, and the inputs of the marking through their values.
 * Prints each move as FROM TO NAME if it is given an argument, and then the number of states. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "code.h"
#include "wires.h"

enum { MOST = 1 << 17, SLOTS = 2 * MOST };

static NET(t) states[MOST];
static int slots[SLOTS], count;

static int number(const NET(t) *state)
{
    uint32_t slot = 0;
    for (size_t i = 0; i < sizeof *state; i++) {
        slot = (slot ^ ((const unsigned char *)state)[i]) * 16777619u;
    }
    for (slot = (slot ^ slot >> 15) % SLOTS; slots[slot] != 0; slot = (slot + 1) % SLOTS) {
        if (memcmp(&states[slots[slot] - 1], state, sizeof *state) == 0) {
            return slots[slot] - 1;
        }
    }
    assert(count < MOST);
    memcpy(&states[count], state, sizeof *state);
    slots[slot] = ++count;
    return count - 1;
}

int main(int argc, char **argv)
{
    static NET(t) next;
    (void)argv;
    NET(init)(&next);
    number(&next);
    for (int from = 0; from < count; from++) {
        /* One before the first and one past the last must be refused. */
        for (int transition = -1; transition <= 0 || NET(transition_name)(transition - 1); transition++) {
            const char *name = NET(transition_name)(transition);
            const bool allowed = NET(allowed)(&states[from], transition);
            memcpy(&next, &states[from], sizeof next);
            assert(NET(fire)(&next, transition) == allowed);
            const int to = number(&next);
            assert(allowed ? name != NULL : to == from);
            if (allowed && argc > 1) {
                printf("%d %d %s\n", from, to, name);
            }
        }
#define CHANGE(member, type, low, high) \
        for (long long value = low; value <= high; value++) { \
            memcpy(&next, &states[from], sizeof next); \
            next.member = (type)value; \
            const int to = number(&next); \
            if (to != from && argc > 1) { \
                printf("%d %d \n", from, to); \
            } \
        }
        CHANGES
    }
    printf("%d\n", count);
    return 0;
}
