/* What stands for the consumer in a build without librdkafka. */
#include "daemon/kafka/consumer.h"

static bool refuse(struct error *error) {
    return error_set(error, ERROR_BAD_REQUEST,
                     "this riffled was built without Kafka; install librdkafka 1.9 or later, and "
                     "build with -Dkafka=enabled");
}

bool consumer_check(const struct declaration *declaration, struct error *error) {
    return refuse(error) || entry_blame(&declaration->title, error);
}

bool consumer_start(const struct sampler *sampler, const struct topic *topic,
                    struct channel *channel, struct error *error) {
    (void)sampler;
    (void)topic;
    (void)channel;
    return refuse(error);
}
