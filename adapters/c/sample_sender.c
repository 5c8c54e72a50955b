/* The sample's sender, which chooses the key, the IV and the padding. */
#include <string.h>

#include "sample.h"

/* B19 suggests up to 30 NULs for a text of fewer than 30 characters. */
enum { SHORT_TEXT = 30, MAX_PADDING = 30 };

/* A counter with an odd step repeats no value within 65536 messages (B14). Its start and its step are random, so that
 * a restarted sender does not run through the same values again. */
static void choose_random(uint8_t random[2]) {
    static uint16_t counter;
    static uint16_t step;
    if (step == 0) {
        counter = sample_random();
        step = (uint16_t)(sample_random() | 1u);
    }
    counter = (uint16_t)(counter + step);
    memcpy(random, &counter, sizeof counter);
}

static size_t choose_padding(const iop_alarm *alarm) {
    if (alarm->padding) return *alarm->padding;
    size_t characters = 0;
    for (size_t i = 0; i < alarm->text->length; i++) {
        if (sample_starts_character(alarm->text->bytes[i])) characters++;
    }
    if (!alarm->pad || characters >= SHORT_TEXT) return 0;
    return sample_random() % (MAX_PADDING + 1u);
}

static const char *encrypt_alarm(const iop_alarm *alarm, iop_text *message) {
    const uint8_t *key = alarm->key ? alarm->key : sample_find_key(sample_sender_keys, alarm->to, alarm->key_index);
    if (!key) return "there is no key for this address";

    sample_iv iv = {.time = alarm->time ? *alarm->time : sample_now(), .key_index = alarm->key_index};
    if (alarm->random) {
        memcpy(iv.random, alarm->random, sizeof iv.random);
    } else {
        choose_random(iv.random);
    }
    if (!sample_encrypt(key, &iv, alarm->text->bytes, choose_padding(alarm), message)) return "the text is too long";
    return NULL;
}

const iop_sender sample_sender = {.encrypt = encrypt_alarm, .is_sample = true};
