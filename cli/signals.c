#include "cli/signals.h"

#include "core/base.h"

#include <signal.h>

static volatile sig_atomic_t caught_signal;

static void on_signal(int number) {
    caught_signal = number;
}

/* One that is ignored, as under nohup, stays so. */
void signals_catch(void) {
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    struct sigaction old;
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        if (sigaction(SIGNALS[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(SIGNALS[i], &action, NULL);
}

bool signals_caught(void) {
    return caught_signal != 0;
}

void signals_pass_on(void) {
    if (caught_signal)
        (void)raise(caught_signal);
}
