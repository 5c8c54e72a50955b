/* Part of the glue: calls the product for each request, and writes the reply. */
#include <string.h>

#include "iop_glue.h"
#include "iop_json.h"

/* The large variables are static, so that the glue needs little stack. */
static iop_request request;
static union {
    iop_text message;
    iop_decrypted decrypted;
    iop_reaction reaction;
} answer;

/* Why the current request cannot be answered, or NULL. */
static const char *failure;

void iop_fail(const char *reason) {
    if (!failure) failure = reason;
}

void iop_append(iop_text *text, const char *bytes, size_t length) {
    if (length >= sizeof text->bytes - text->length) {
        iop_fail("a text in the reply is longer than IOP_TEXT_BYTES");
        return;
    }
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

/* Starts the reply, and returns whether its fields may follow. Nothing is written before the product has done its
 * work, so that a log on the same UART cannot end up inside a reply. */
static bool begin_reply(void) {
    iop_json_write("{\"id\":");
    iop_json_write_integer(request.id);
    if (!failure) return true;
    iop_json_write_name("error");
    iop_json_write_string(failure, strlen(failure));
    return false;
}

static void reply_with_error(const char *reason) {
    iop_fail(reason);
    begin_reply();
}

static void write_text(const char *name, const iop_text *text) {
    iop_json_write_name(name);
    iop_json_write_string(text->bytes, text->length);
}

static void write_refusal(const char *reason) {
    iop_json_write_name("refused");
    iop_json_write_string(reason, strlen(reason));
}

static void answer_encrypt(void) {
    const iop_alarm alarm = {
        .to = request.address,
        .key = request.has_key ? request.key : NULL,
        .key_index = request.key_index,
        .text = &request.text,
        .pad = request.pad,
        .time = request.has_time ? &request.time : NULL,
        .random = request.has_random ? request.random : NULL,
        .padding = request.has_padding ? &request.padding : NULL,
    };
    const char *refusal = product.sender->encrypt(&alarm, &answer.message);
    if (!begin_reply()) return;
    if (refusal) {
        write_refusal(refusal);
    } else {
        write_text("message", &answer.message);
    }
}

static void answer_decrypt(void) {
    const iop_status status = product.decoder->decrypt(request.key, &request.text, &answer.decrypted);
    if (!begin_reply()) return;
    iop_json_write_name("status");
    if (status == IOP_UNDECODABLE) {
        iop_json_write("\"undecodable\"");
        return;
    }
    iop_json_write(status == IOP_OK ? "\"ok\"" : "\"damaged\"");
    write_text("text", &answer.decrypted.text);
    if (answer.decrypted.has_iv) {
        iop_json_write_name("time");
        iop_json_write_integer(answer.decrypted.time);
        iop_json_write_name("key_index");
        iop_json_write_integer(answer.decrypted.key_index);
    }
}

static void answer_receive(void) {
    static const char *const WARNINGS[] = {"expired", "damaged", "confirm_time"};
    const iop_page page = {.to = request.address, .message = &request.text, .is_bad = request.is_bad};
    iop_reaction *did = &answer.reaction;
    product.receiver->receive(&page, did);
    if (!begin_reply()) return;
    iop_json_write(did->alarm ? ",\"alarm\":true" : ",\"alarm\":false");
    if (did->shows_text) {
        write_text("display", &did->display);
    } else {
        iop_json_write(",\"display\":null");
    }
    const unsigned warnings =
        (did->warns_expired ? 1u : 0u) | (did->warns_damaged ? 2u : 0u) | (did->asks_to_confirm_time ? 4u : 0u);
    iop_json_write_name("warnings");
    iop_json_write_flags(warnings, WARNINGS, IOP_COUNT(WARNINGS));
}

static void answer_clock(void) {
    const int64_t time = product.receiver->clock();
    if (!begin_reply()) return;
    iop_json_write_name("time");
    iop_json_write_integer(time);
}

static void answer_reset(void) {
    /* If the request had keys, the device was erased before it got them. */
    if (!request.has_keys) product.receiver->erase();
    request.settings.time = request.time;
    product.receiver->program(&request.settings);
    begin_reply();
}

static void answer_import(void) {
    const char *refusal = product.key_import->finish();
    if (begin_reply() && refusal) write_refusal(refusal);
}

static bool is_op(const char *name) { return strcmp(request.op, name) == 0; }

static void answer_op(void) {
    const iop_receiver *receiver = product.receiver;
    if (is_op("hello")) {
        if (begin_reply()) iop_write_hello();
    } else if (is_op("encrypt") && product.sender) {
        answer_encrypt();
    } else if (is_op("decrypt") && product.decoder) {
        answer_decrypt();
    } else if (is_op("import_keys") && request.has_xml) {
        answer_import();
    } else if (is_op("reset") && receiver) {
        answer_reset();
    } else if (is_op("receive") && receiver && receiver->receive) {
        answer_receive();
    } else if (is_op("clock") && receiver && receiver->clock) {
        answer_clock();
    } else if (is_op("advance") && receiver && receiver->advance) {
        receiver->advance(request.seconds);
        begin_reply();
    } else if (is_op("confirm") && receiver && receiver->confirm) {
        receiver->confirm();
        begin_reply();
    } else if (is_op("power_cycle") && receiver && receiver->power_cycle) {
        receiver->power_cycle(request.time);
        begin_reply();
    } else {
        reply_with_error("product.c names no callback for this op");
    }
}

bool iop_answer_request(void) {
    if (!iop_json_begin_line()) return false;
    failure = NULL;
    memset(&answer, 0, sizeof answer);
    iop_read_request(&request);
    const bool is_well_formed = iop_json_end_line();
    /* A line without an id is empty or noise, and cannot be answered. */
    if (!request.has_id) return true;

    if (!is_well_formed) failure = "the request is not valid JSON; on a UART, bytes may have been lost";
    if (failure) {
        begin_reply();
    } else {
        answer_op();
    }
    iop_json_write("}\n");
    return true;
}
