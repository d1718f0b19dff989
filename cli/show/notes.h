/* What a reply has for standard error, in terms of the command line that `options` came from. */
#ifndef CLI_SHOW_NOTES_H
#define CLI_SHOW_NOTES_H

#include "cli/options.h"

/* One of the daemon's messages, after `lead_in`, and before that `subject` if there is one. */
void notes_say(const struct options *options, struct span subject, const char *lead_in,
               struct span message);

/* A reply's hints, warnings, cautions and missing shards. */
void notes_report(const struct options *options, struct span subject, struct span reply);
void notes_report_hint(const struct options *options, struct span reply);

/* Says why the daemon refused, if it did. */
enum status notes_report_refusal(const struct options *options, struct span reply);

#endif
