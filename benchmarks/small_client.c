/* What `afterbell load` is checked against: OUCH 5.0 orders at a fixed rate, from a loop that only spins.
 *
 * Arguments: a logged-in socket's descriptor, the rate, the count, and the size of an order's packet.
 * Standard input has the packets. It prints how long after it was due each Accepted came, in nanoseconds.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

static long now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000L + time.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 5) return 2;
    long fd = atol(argv[1]), rate = atol(argv[2]), count = atol(argv[3]), size = atol(argv[4]);
    char *orders = malloc(count * size);
    long *waits = calloc(count, sizeof(long));
    static unsigned char in[1 << 16];
    if (fread(orders, size, count, stdin) != (size_t)count) return 2;
    long start = now(), sent_bytes = 0, answered = 0, held = 0;
    while (answered < count) {
        long due = (now() - start) * rate / 1000000000L + 1;
        long unsent = (due < count ? due : count) * size - sent_bytes;
        long taken = unsent ? send(fd, orders + sent_bytes, unsent, MSG_DONTWAIT) : 0;
        sent_bytes += taken > 0 ? taken : 0;
        long got = recv(fd, in + held, sizeof in - held, MSG_DONTWAIT), at = now() - start, place = 0;
        if (got == 0) return 1;
        held += got > 0 ? got : 0;
        for (long end; place + 2 <= held && (end = place + 2 + (in[place] << 8 | in[place + 1])) <= held; place = end)
            if (in[place + 2] == 'S' && in[place + 3] == 'A') {
                waits[answered] = at - answered * 1000000000L / rate;
                answered++;
            }
        memmove(in, in + place, held -= place);
    }
    for (long place = 0; place < count; place++) printf("%ld\n", waits[place]);
    return 0;
}
