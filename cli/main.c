/* riffle, the client. */
#include "cli/help.h"
#include "cli/signals.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

/* Or a socket could get the number of a closed standard stream. Using that one still fails. */
static void hold_standard_descriptors(void) {
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv) {
    hold_standard_descriptors();
    (void)signal(SIGPIPE, SIG_IGN);
    struct options options;
    enum status status = options_parse(&options, argc, argv);
    if (status != STATUS_OK) {
        options_free(&options);
        return (int)status;
    }

    struct buffer out = {.allocator = &HEAP};
    if (options.values[OPTION_HELP])
        help_write(&out, options.command);
    else if (options.values[OPTION_VERSION])
        buffer_add_text(&out, "riffle " RIFFLE_VERSION "\n");
    else
        status = command_run(&options, &out);
    enum status written = report_output(buffer_span(&out));
    buffer_free(&out);
    options_free(&options);
    signals_pass_on();
    return (int)(written == STATUS_OK ? status : written);
}
