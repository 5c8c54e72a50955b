/* Part of the glue: writes what product.c declares. */
#include <string.h>

#include "iop_glue.h"
#include "iop_json.h"

static const char *const ROLES[] = {"sender", "decoder", "receiver"};

/* These are in the order of their bits in iop.h. */
static const char *const FEATURES[] = {"set_time", "fixed_iv",         "fast_text", "key_file", "crypto_only",
                                       "lock",     "lock_erases_keys", "time_menu", "password", "power_cycle"};

static void write_text(const char *name, const char *text) {
    if (!text) return;
    iop_json_write_name(name);
    iop_json_write_string(text, strlen(text));
}

static void write_limit(const char *name, uint32_t limit) {
    if (limit == 0) return;
    iop_json_write_name(name);
    iop_json_write_integer(limit);
}

static void write_numbers(const char *name, iop_numbers numbers) {
    if (numbers.count == 0) return;
    iop_json_write_name(name);
    for (size_t i = 0; i < numbers.count; i++) {
        iop_json_write(i == 0 ? "[" : ",");
        iop_json_write_integer(numbers.values[i]);
    }
    iop_json_write("]");
}

static bool uses_sample(void) {
    const bool imports_keys = (product.features & IOP_KEY_FILE) && product.key_import;
    return (product.sender && product.sender->is_sample) || (product.decoder && product.decoder->is_sample) ||
           (product.receiver && product.receiver->is_sample) || (imports_keys && product.key_import->is_sample);
}

static void write_receiver(void) {
    write_text("device", product.is_siren ? "dse" : "dme");
    if (product.on_expired != 0) {
        iop_json_write_name("on_expired");
        iop_json_write_flags(product.on_expired, iop_on_expired_names, IOP_COUNT(iop_on_expired_names));
    }
    write_limit("index_keys", product.index_keys);
    write_limit("max_rics", product.max_rics);
    write_limit("max_keys", product.max_keys);
    write_limit("max_password", product.max_password);
    write_numbers("expiry_limits", product.expiry_limits);
    write_numbers("duplicate_periods", product.duplicate_periods);
    write_numbers("index_map", product.index_map);
    if (product.has_no_unlock) iop_json_write(",\"unlock\":false");
    if (!product.receiver->clock) iop_json_write(",\"clock_readout\":false");
    if (product.real_time) iop_json_write(",\"real_time\":true");
}

void iop_write_hello(void) {
    const unsigned roles = (product.sender ? 1u : 0u) | (product.decoder ? 2u : 0u) | (product.receiver ? 4u : 0u);
    iop_json_write(",\"protocol\":1");
    /* This offers the frames of iop_line.c to `boskrypt-iop serial`. */
    iop_json_write(",\"line_frames\":1");
    write_text("name", product.name);
    write_text("version", product.version);
    write_text("vendor", product.vendor);
    if (uses_sample()) iop_json_write(",\"sample\":true");
    iop_json_write_name("roles");
    iop_json_write_flags(roles, ROLES, IOP_COUNT(ROLES));
    iop_json_write_name("features");
    iop_json_write_flags(product.features, FEATURES, IOP_COUNT(FEATURES));
    write_limit("max_text", product.max_text);
    if (product.receiver) write_receiver();
}
