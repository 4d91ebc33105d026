/* examples/kanban.pnc for Spin: a variable for each place, an indivisible step for each transition. */
byte card[4] = N, machining[4], rework[4], done[4];

#define CELL(i) \
    :: d_step { machining[i] > 0 -> machining[i]--; done[i]++ } \
    :: d_step { machining[i] > 0 -> machining[i]--; rework[i]++ } \
    :: d_step { rework[i] > 0 -> rework[i]--; machining[i]++ }

active proctype line() {
    do
    CELL(0) CELL(1) CELL(2) CELL(3)
    :: d_step { card[0] > 0 -> card[0]--; machining[0]++ }
    :: d_step { done[0] > 0 && card[1] > 0 && card[2] > 0 ->
            done[0]--; card[1]--; card[2]--; card[0]++; machining[1]++; machining[2]++ }
    :: d_step { done[1] > 0 && done[2] > 0 && card[3] > 0 ->
            done[1]--; done[2]--; card[3]--; card[1]++; card[2]++; machining[3]++ }
    :: d_step { done[3] > 0 -> done[3]--; card[3]++ }
    od
}
