/* Part of the glue: turns a line of JSON into an iop_request. */
#include <string.h>

#include "iop_glue.h"
#include "iop_json.h"

/* This is longer than every name and keyword of the adapter protocol. */
enum { WORD_BYTES = 24 };

const char *const iop_on_expired_names[4] = {"warn", "silent", "warning_only", "discard"};

static bool is(const char *word, const char *wanted) { return strcmp(word, wanted) == 0; }

static uint32_t read_number(uint32_t highest) {
    const int64_t number = iop_json_read_integer();
    if (number >= 0 && number <= highest) return (uint32_t)number;
    iop_fail("a number in the request is out of range");
    return 0;
}

static size_t read_string(char *bytes, size_t capacity) {
    const size_t length = iop_json_read_string(bytes, capacity);
    if (length < capacity) return length;
    iop_fail("a text in the request is too long for the glue; see the sizes in iop.h");
    return 0;
}

static void read_hex(uint8_t *bytes, size_t count) {
    char digits[2 * IOP_KEY_BYTES + 1];
    const size_t length = read_string(digits, sizeof digits);
    if (length != 2 * count || strspn(digits, "0123456789abcdefABCDEF") != length) {
        iop_fail("a key or the random bytes have wrong hex digits");
        return;
    }
    for (size_t i = 0; i < length; i++) {
        const int value = digits[i] <= '9' ? digits[i] - '0' : (digits[i] | 0x20) - 'a' + 10;
        bytes[i / 2] = (uint8_t)(bytes[i / 2] << 4 | value);
    }
}

/* Each function named read_..._field returns false, and reads nothing, if it does not know the name. */

static bool read_address_field(const char *name, iop_address *address) {
    if (is(name, "ric")) {
        address->ric = read_number(UINT32_MAX);
    } else if (is(name, "sub")) {
        char letter[2];
        read_string(letter, sizeof letter);
        address->sub = letter[0];
    } else {
        return false;
    }
    return true;
}

static void read_keys(const iop_receiver *receiver) {
    receiver->erase();
    iop_json_open('[');
    while (iop_json_next_item()) {
        iop_key key = {0};
        char name[WORD_BYTES];
        iop_json_open('{');
        while (iop_json_next_field(name, sizeof name)) {
            if (iop_json_take_null() || read_address_field(name, &key.address)) continue;
            if (is(name, "index")) {
                key.index = (uint8_t)read_number(UINT8_MAX);
            } else if (is(name, "key")) {
                read_hex(key.bytes, sizeof key.bytes);
            } else {
                iop_json_skip_value();
            }
        }
        receiver->add_key(&key);
    }
}

static iop_on_expired read_on_expired(void) {
    char word[WORD_BYTES];
    read_string(word, sizeof word);
    for (size_t i = 0; i < IOP_COUNT(iop_on_expired_names); i++) {
        if (is(word, iop_on_expired_names[i])) return (iop_on_expired)(1 << i);
    }
    iop_fail("the value of on_expired is not known");
    return IOP_WARN;
}

static bool read_settings_field(const char *name, iop_settings *settings) {
    if (is(name, "mode")) {
        char mode[WORD_BYTES];
        read_string(mode, sizeof mode);
        settings->is_crypto_only = is(mode, "crypto_only");
    } else if (is(name, "expiry_seconds")) {
        settings->checks_expiry = true;
        settings->expiry_seconds = read_number(UINT32_MAX);
    } else if (is(name, "on_expired")) {
        settings->on_expired = read_on_expired();
    } else if (is(name, "duplicate_seconds")) {
        settings->duplicate_seconds = read_number(UINT32_MAX);
    } else if (is(name, "time_ric")) {
        settings->has_time_ric = true;
        settings->time_ric = read_number(UINT32_MAX);
    } else if (is(name, "lock_word")) {
        read_string(settings->lock_word, sizeof settings->lock_word);
    } else if (is(name, "password")) {
        read_string(settings->password, sizeof settings->password);
    } else {
        return false;
    }
    return true;
}

static bool read_message_field(const char *name, iop_request *request) {
    if (is(name, "key")) {
        request->has_key = true;
        read_hex(request->key, sizeof request->key);
    } else if (is(name, "key_index")) {
        request->key_index = (uint8_t)read_number(UINT8_MAX);
    } else if (is(name, "text") || is(name, "message")) {
        request->text.length = read_string(request->text.bytes, sizeof request->text.bytes);
    } else if (is(name, "pad")) {
        request->pad = iop_json_read_bool();
    } else if (is(name, "random")) {
        request->has_random = true;
        read_hex(request->random, sizeof request->random);
    } else if (is(name, "padding")) {
        request->has_padding = true;
        request->padding = read_number(UINT16_MAX);
    } else if (is(name, "bad")) {
        iop_json_open('[');
        while (iop_json_next_item()) request->is_bad[read_number(IOP_TEXT_BYTES - 1)] = true;
    } else {
        return false;
    }
    return true;
}

static bool read_other_field(const char *name, iop_request *request) {
    if (is(name, "id")) {
        request->has_id = true;
        request->id = iop_json_read_integer();
    } else if (is(name, "op")) {
        iop_json_read_string(request->op, sizeof request->op);
    } else if (is(name, "time")) {
        request->has_time = true;
        request->time = iop_json_read_integer();
    } else if (is(name, "seconds")) {
        request->seconds = read_number(UINT32_MAX);
    } else if (is(name, "keys") && product.receiver) {
        request->has_keys = true;
        read_keys(product.receiver);
    } else if (is(name, "xml") && product.key_import) {
        request->has_xml = true;
        product.key_import->begin();
        iop_json_stream_string(product.key_import->feed);
    } else {
        return false;
    }
    return true;
}

void iop_read_request(iop_request *request) {
    char name[WORD_BYTES];
    memset(request, 0, sizeof *request);
    request->settings.on_expired = IOP_WARN;
    iop_json_open('{');
    while (iop_json_next_field(name, sizeof name)) {
        /* A null is the same as a missing field. */
        if (iop_json_take_null()) continue;
        const bool is_known = read_other_field(name, request) || read_address_field(name, &request->address) ||
                              read_message_field(name, request) || read_settings_field(name, &request->settings);
        if (!is_known) iop_json_skip_value();
    }
}
