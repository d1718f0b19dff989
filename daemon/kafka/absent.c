/* What stands for the consumer in a build without librdkafka. */
#include "daemon/kafka/consumer.h"

static bool refuse(struct fault *fault) {
    return fault_set(fault, FAULT_BAD_REQUEST,
                     "this riffled was built without Kafka; install librdkafka 1.9 or later, and "
                     "build with -Dkafka=enabled");
}

bool consumer_check_setting(const char *key, const char *value, struct fault *fault) {
    (void)key;
    (void)value;
    return refuse(fault);
}

bool consumer_check_topic(const struct topic *topic, struct fault *fault) {
    (void)topic;
    return refuse(fault);
}

bool consumer_start(const struct sampler *sampler, const struct topic *topic,
                    struct channel *channel, struct fault *fault) {
    (void)sampler;
    (void)topic;
    (void)channel;
    return refuse(fault);
}
