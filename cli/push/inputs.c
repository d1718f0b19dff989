#include "cli/push/inputs.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

size_t inputs_count(const struct options *options) {
    return max_u64(options->file_count, 1);
}

/* NULL for standard input. */
static const char *input_path(const struct options *options, size_t index) {
    bool named = options->file_count > 0 && strcmp(options->files[index], "-") != 0;
    return named ? options->files[index] : NULL;
}

bool inputs_check(const struct options *options) {
    for (size_t i = 0; i < inputs_count(options); i++) {
        const char *path = input_path(options, i);
        struct stat about;
        bool readable = !path || (access(path, R_OK) == 0 && stat(path, &about) == 0);
        if (!readable || (path && S_ISDIR(about.st_mode))) {
            report_note("cannot read %s: %s", path, strerror(readable ? EISDIR : errno));
            return false;
        }
    }
    return true;
}

struct progress inputs_start_progress(const struct options *options) {
    uint64_t total_bytes = 0;
    bool known = true;
    bool typed = false;
    for (size_t i = 0; i < inputs_count(options); i++) {
        const char *path = input_path(options, i);
        struct stat about = {0};
        known &= (path ? stat(path, &about) : fstat(STDIN_FILENO, &about)) == 0 &&
                 S_ISREG(about.st_mode);
        total_bytes += (uint64_t)about.st_size;
        typed |= !path && isatty(STDIN_FILENO);
    }
    if (typed)
        report_note("reading items from the terminal; Ctrl-D ends them");
    return progress_start(!typed, known ? total_bytes : 0);
}

bool inputs_open(const struct options *options, size_t index, struct push_input *input) {
    const char *path = input_path(options, index);
    input->name = path ? path : "standard input";
    /* Opening a FIFO would wait for its writer, deaf to signals and to the daemon. */
    input->descriptor = path ? open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : STDIN_FILENO;
    if (input->descriptor < 0)
        report_note("cannot read %s: %s", input->name, strerror(errno));
    return input->descriptor >= 0;
}

void inputs_close(const struct push_input *input) {
    if (input->descriptor != STDIN_FILENO)
        close(input->descriptor);
}
