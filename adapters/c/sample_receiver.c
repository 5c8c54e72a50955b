/* The sample's pager or siren controller (Part 1 B6.2, B7, B11, B17 and C). */
#include <string.h>

#include "sample.h"

enum {
    /* There is room for the 256 keys of the text RIC, and for 16 RICs with four keys each. */
    MAX_PROGRAMMED_KEYS = 256 + 64,
    REMEMBERED_TEXTS = 16,
    /* A larger change of the clock needs the wearer's consent (C1.3). */
    CONFIRM_ABOVE_SECONDS = 30 * 60,
    /* The length of "#ZEIT=HHmmddMMyy". A telegram has it twice. */
    TIME_COPY_LENGTH = 16
};
static const char TIME_PREFIX[] = "#ZEIT=";

/* A real device keeps this in flash, so it survives a power cycle. */
static struct {
    iop_key keys[MAX_PROGRAMMED_KEYS];
    iop_settings settings;
    bool is_locked;
} flash;

/* A power cycle clears this. */
static struct {
    int64_t clock;
    int64_t pending_change_seconds;
    /* The texts that rang last. Their periods count down, so that a change of the clock does not touch them. */
    struct {
        uint8_t digest[SAMPLE_SHA1_BYTES];
        uint32_t seconds_left;
    } recent[REMEMBERED_TEXTS];
    size_t oldest_recent;
} ram;

static void erase(void) {
    memset(&flash, 0, sizeof flash);
    sample_receiver_keys = (sample_keys){.entries = flash.keys, .count = 0};
}

static void add_key(const iop_key *key) {
    if (sample_receiver_keys.count == MAX_PROGRAMMED_KEYS) {
        iop_fail("the sample has no room for more keys");
        return;
    }
    flash.keys[sample_receiver_keys.count++] = *key;
}

static void power_cycle(int64_t time) {
    memset(&ram, 0, sizeof ram);
    ram.clock = time;
}

static void program(const iop_settings *settings) {
    flash.settings = *settings;
    power_cycle(settings->time);
}

static void advance(uint32_t seconds) {
    ram.clock += seconds;
    for (size_t i = 0; i < REMEMBERED_TEXTS; i++) {
        uint32_t *left = &ram.recent[i].seconds_left;
        *left = *left > seconds ? *left - seconds : 0;
    }
}

static void confirm(void) {
    ram.clock += ram.pending_change_seconds;
    ram.pending_change_seconds = 0;
}

static int64_t read_clock(void) { return ram.clock; }

/* B6.2 step 1: a character that is flagged as bad and is not Base64 is replaced by one that is. */
static void repair(const iop_page *page, iop_text *repaired) {
    const iop_text *message = page->message;
    size_t position = 0;
    size_t size;
    repaired->length = 0;
    for (size_t at = 0; at < message->length; at += size, position++) {
        const char *character = message->bytes + at;
        for (size = 1; !sample_starts_character(character[size]);) size++;
        const bool is_closing = strcmp(character, "=") == 0 || strcmp(character, "==") == 0;
        if (page->is_bad[position] && !is_closing && !sample_is_base64(*character)) {
            iop_append(repaired, "+", 1);
        } else {
            iop_append(repaired, character, size);
        }
    }
}

static bool is_text_ric(uint32_t ric) {
    for (size_t i = 0; i < sample_receiver_keys.count; i++) {
        const iop_address address = sample_receiver_keys.entries[i].address;
        if (address.ric == ric && address.sub == 'E') return true;
    }
    return false;
}

static iop_status decrypt_page(const iop_page *page, iop_decrypted *decrypted) {
    static iop_text repaired;
    repair(page, &repaired);
    iop_address address = page->to;
    if (is_text_ric(address.ric)) address.sub = 'E';
    const uint8_t *key = sample_find_key(sample_receiver_keys, address, sample_key_index(&repaired));
    return key ? sample_decrypt(key, &repaired, decrypted) : IOP_UNDECODABLE;
}

/* Returns whether the text is exactly `prefix` and then `word`. */
static bool is_command(const iop_text *text, const char *prefix, const char *word) {
    const size_t at = strlen(prefix);
    return text->length == at + strlen(word) && memcmp(text->bytes, prefix, at) == 0 &&
           memcmp(text->bytes + at, word, text->length - at) == 0;
}

static bool obey_lock_command(const iop_text *text) {
    const char *word = flash.settings.lock_word;
    const bool locks = is_command(text, "SPERR=", word);
    if (word[0] == '\0' || !(locks || is_command(text, "ENTSPERR=", word))) return false;
    flash.is_locked = locks;
    return true;
}

/* `year` counts from 2000 and is below 100, so every fourth year is a leap year. */
static int days_in_month(int year, int month) {
    static const uint8_t DAYS[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return month == 2 && year % 4 == 0 ? 29 : DAYS[month - 1];
}

static int two_digits(const char *digits) { return (digits[0] - '0') * 10 + digits[1] - '0'; }

/* Returns false unless both copies agree and name a real minute (C1). */
static bool parse_telegram(const iop_text *telegram, int64_t *time) {
    static const int64_t YEAR_2000 = 946684800;
    const char *stamp = telegram->bytes + strlen(TIME_PREFIX);
    if (telegram->length != 2 * TIME_COPY_LENGTH || strspn(stamp, "0123456789") != 10 ||
        memcmp(telegram->bytes, telegram->bytes + TIME_COPY_LENGTH, TIME_COPY_LENGTH) != 0) {
        return false;
    }
    const int hour = two_digits(stamp);
    const int minute = two_digits(stamp + 2);
    const int day = two_digits(stamp + 4);
    const int month = two_digits(stamp + 6);
    const int year = two_digits(stamp + 8);
    if (hour > 23 || minute > 59 || month < 1 || month > 12 || day < 1 || day > days_in_month(year, month)) {
        return false;
    }
    int64_t days = (int64_t)year * 365 + (year + 3) / 4 + day - 1;
    for (int earlier = 1; earlier < month; earlier++) days += days_in_month(year, earlier);
    *time = YEAR_2000 + ((days * 24 + hour) * 60 + minute) * 60;
    return true;
}

static bool is_time_telegram(iop_address to, const iop_text *text) {
    return flash.settings.has_time_ric && to.ric == flash.settings.time_ric && to.sub == 'D' &&
           strncmp(text->bytes, TIME_PREFIX, strlen(TIME_PREFIX)) == 0;
}

static int64_t distance(int64_t one, int64_t other) { return one > other ? one - other : other - one; }

static void obey_time_telegram(const iop_text *telegram, iop_reaction *reaction) {
    int64_t time;
    if (!parse_telegram(telegram, &time)) return;
    ram.pending_change_seconds = time - ram.clock;
    if (distance(time, ram.clock) > CONFIRM_ABOVE_SECONDS && !product.is_siren) {
        reaction->asks_to_confirm_time = true;
    } else {
        confirm();
    }
}

/* Returns whether the text has rung within the duplicate period. If it has not, its period starts now. */
static bool is_duplicate(const iop_text *text) {
    uint8_t digest[SAMPLE_SHA1_BYTES];
    sample_sha1((const uint8_t *)text->bytes, text->length, digest);
    for (size_t i = 0; i < REMEMBERED_TEXTS; i++) {
        if (ram.recent[i].seconds_left > 0 && memcmp(ram.recent[i].digest, digest, sizeof digest) == 0) return true;
    }
    memcpy(ram.recent[ram.oldest_recent].digest, digest, sizeof digest);
    ram.recent[ram.oldest_recent].seconds_left = flash.settings.duplicate_seconds;
    ram.oldest_recent = (ram.oldest_recent + 1) % REMEMBERED_TEXTS;
    return false;
}

static void signal_text(const iop_text *text, bool is_damaged, bool is_expired, iop_reaction *reaction) {
    /* Nobody stands beside a siren to judge an old alarm (Notes 9). */
    const iop_on_expired on_expired = product.is_siren ? IOP_DISCARD : flash.settings.on_expired;
    if (is_expired && on_expired == IOP_DISCARD) return;
    const bool rings = !is_expired || on_expired == IOP_WARN;
    if (rings && is_duplicate(text)) return;
    reaction->alarm = rings;
    reaction->warns_damaged = is_damaged;
    reaction->warns_expired = is_expired;
    reaction->shows_text = !is_expired || on_expired != IOP_WARNING_ONLY;
    reaction->display = *text;
}

static void receive(const iop_page *page, iop_reaction *reaction) {
    static iop_decrypted decrypted;
    memset(&decrypted, 0, sizeof decrypted);
    const iop_settings *settings = &flash.settings;
    const iop_status status = decrypt_page(page, &decrypted);
    const bool is_intact = status == IOP_OK;

    if (is_intact && obey_lock_command(&decrypted.text)) return;
    if (flash.is_locked || (settings->is_crypto_only && !is_intact)) return;
    if (is_intact && is_time_telegram(page->to, &decrypted.text)) {
        obey_time_telegram(&decrypted.text, reaction);
        return;
    }
    const bool needs_password = product.is_siren && settings->password[0] != '\0';
    if (needs_password && !(is_intact && is_command(&decrypted.text, "", settings->password))) return;

    if (status == IOP_UNDECODABLE) {
        signal_text(page->message, false, false, reaction);
    } else {
        const bool is_expired =
            settings->checks_expiry && distance(decrypted.time, ram.clock) > settings->expiry_seconds;
        signal_text(&decrypted.text, !is_intact, is_expired, reaction);
    }
}

const iop_receiver sample_receiver = {
    .erase = erase,
    .add_key = add_key,
    .program = program,
    .receive = receive,
    .advance = advance,
    .confirm = confirm,
    .clock = read_clock,
    .power_cycle = power_cycle,
    .is_sample = true,
};
