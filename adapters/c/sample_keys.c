/* The sample's keys, and their import from the XML file of Part 2. */
#include <stdlib.h>
#include <string.h>

#include "sample.h"

/* A county has about 10,000 keys. */
#define MAX_IMPORTED_KEYS 32768u
#define HIGHEST_RIC 2097152u

sample_keys sample_sender_keys;
sample_keys sample_receiver_keys;

/* A file is read into the store that is not in use, so that a refused file changes nothing. */
static iop_key stores[2][MAX_IMPORTED_KEYS];

static struct {
    iop_key *keys;
    size_t count;
    const char *refusal;
    /* These describe the RicCryptoInfo element that is open. */
    bool is_in_group;
    size_t group_depth;
    bool is_boskrypt;
    uint32_t ric;
} file;

const uint8_t *sample_find_key(sample_keys keys, iop_address address, uint8_t index) {
    for (size_t i = 0; i < keys.count; i++) {
        const iop_key *key = &keys.entries[i];
        const bool is_at_address = key->address.ric == address.ric && key->address.sub == address.sub;
        if (is_at_address && (address.sub != 'E' || key->index == index)) return key->bytes;
    }
    return NULL;
}

static bool is(const char *text, const char *wanted) { return text && strcmp(text, wanted) == 0; }

static bool parse_number(const char *digits, uint32_t highest, uint32_t *number) {
    if (!digits || *digits == '\0') return false;
    for (*number = 0; *digits; digits++) {
        if (*digits < '0' || *digits > '9') return false;
        *number = *number * 10 + (uint32_t)(*digits - '0');
        if (*number > highest) return false;
    }
    return true;
}

static bool parse_key(const char *digits, uint8_t key[IOP_KEY_BYTES]) {
    const size_t length = 2 * IOP_KEY_BYTES;
    if (!digits || strlen(digits) != length || strspn(digits, "0123456789abcdefABCDEF") != length) return false;
    for (size_t i = 0; i < IOP_KEY_BYTES; i++) {
        const char pair[] = {digits[2 * i], digits[2 * i + 1], '\0'};
        key[i] = (uint8_t)strtoul(pair, NULL, 16);
    }
    return true;
}

/* The functions that read or check a part of the file return NULL, or the reason for a refusal. */

static const char *read_group(size_t depth) {
    const char *provider = sample_xml_attribute("Cryptoprovider");
    file.is_in_group = true;
    file.group_depth = depth;
    file.is_boskrypt = is(provider, "BOSKRYPT") || is(provider, "BOSKRYPT10");
    if (!provider) return "Cryptoprovider is missing";
    if (!file.is_boskrypt) return NULL;
    if (!parse_number(sample_xml_attribute("Address"), HIGHEST_RIC, &file.ric) || file.ric == 0) {
        return "an Address is not a number from 1 to 2097152";
    }
    return NULL;
}

static const char *read_definition(void) {
    if (!file.is_in_group) return "a KeyDefinition is outside RicCryptoInfo";
    if (!file.is_boskrypt) return NULL;

    const char *sub = sample_xml_attribute("SubRic");
    if (!sub || strlen(sub) != 1 || *sub < 'A' || *sub > 'E') return "a SubRic is not A to E";
    const char *index_digits = sample_xml_attribute("KeyIndex");
    uint32_t index = 0;
    if ((index_digits || *sub == 'E') && !parse_number(index_digits, *sub == 'E' ? UINT8_MAX : 0, &index)) {
        return "a KeyIndex is out of range";
    }
    iop_key key = {.address = {.ric = file.ric, .sub = *sub}, .index = (uint8_t)index};
    if (!parse_key(sample_xml_attribute("Key"), key.bytes)) return "a Key is not 64 hex digits";
    if (file.count == MAX_IMPORTED_KEYS) return "the file has too many keys";

    const char *enabled = sample_xml_attribute("Enabled");
    if (!enabled || is(enabled, "true") || is(enabled, "True") || is(enabled, "1")) {
        file.keys[file.count++] = key;
    } else if (!is(enabled, "false") && !is(enabled, "False") && !is(enabled, "0")) {
        return "Enabled is neither true nor false";
    }
    return NULL;
}

static void visit(const char *name, size_t depth) {
    if (file.refusal) return;
    if (depth <= file.group_depth) file.is_in_group = false;
    if (is(name, "RicCryptoInfo")) file.refusal = read_group(depth);
    if (is(name, "KeyDefinition")) file.refusal = read_definition();
}

static int compare_places(const void *left, const void *right) {
    const iop_key *one = left;
    const iop_key *other = right;
    if (one->address.ric != other->address.ric) return one->address.ric < other->address.ric ? -1 : 1;
    if (one->address.sub != other->address.sub) return one->address.sub - other->address.sub;
    return one->index - other->index;
}

static int compare_bytes(const iop_key *one, const iop_key *other) {
    return memcmp(one->bytes, other->bytes, IOP_KEY_BYTES);
}

static int compare_bytes_then_places(const void *left, const void *right) {
    const int order = compare_bytes(left, right);
    return order != 0 ? order : compare_places(left, right);
}

/* Sorting puts equal keys, and then equal addresses, next to each other (D2, D3). */
static const char *check_repeats(iop_key *keys, size_t count) {
    qsort(keys, count, sizeof *keys, compare_bytes_then_places);
    for (size_t i = 1; i < count; i++) {
        if (compare_bytes(&keys[i - 1], &keys[i]) != 0) continue;
        if (keys[i - 1].address.ric != keys[i].address.ric) return "two RICs have the same key";
        if (keys[i - 1].address.sub == 'E') return "two fast-text indexes have the same key";
    }
    qsort(keys, count, sizeof *keys, compare_places);
    for (size_t i = 1; i < count; i++) {
        if (compare_places(&keys[i - 1], &keys[i]) == 0) return "an address has two keys";
    }
    return NULL;
}

static void begin(void) {
    memset(&file, 0, sizeof file);
    file.keys = sample_sender_keys.entries == stores[0] ? stores[1] : stores[0];
    sample_xml_begin(visit);
}

static const char *finish(void) {
    if (!sample_xml_finish()) return "the file is not well-formed XML";
    if (!file.refusal) file.refusal = check_repeats(file.keys, file.count);
    if (file.refusal) return file.refusal;
    sample_sender_keys = (sample_keys){.entries = file.keys, .count = file.count};
    sample_receiver_keys = sample_sender_keys;
    return NULL;
}

const iop_key_import sample_key_import = {.begin = begin, .feed = sample_xml_feed, .finish = finish, .is_sample = true};
