/* Part of the glue: calls the product for each request, and writes the reply. */
#include <string.h>

#include "iop_glue.h"
#include "iop_json.h"
#include "iop_line.h"

/* The large variables are static, so that the glue needs little stack. */
static iop_request request;

/* What the product did. It is kept until the next request, so that a lost reply can be written again. */
static struct {
    void (*write_fields)(void); /* This is NULL for a reply that has only its id. */
    const char *refusal;
    iop_status status;
    int64_t time;
    union {
        iop_text message;
        iop_decrypted decrypted;
        iop_reaction reaction;
    };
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

static void write_text(const char *name, const iop_text *text) {
    iop_json_write_name(name);
    iop_json_write_string(text->bytes, text->length);
}

static void write_reason(const char *name, const char *reason) {
    iop_json_write_name(name);
    iop_json_write_string(reason, strlen(reason));
}

static void write_message(void) { write_text("message", &answer.message); }

static void write_decrypted(void) {
    iop_json_write_name("status");
    if (answer.status == IOP_UNDECODABLE) {
        iop_json_write("\"undecodable\"");
        return;
    }
    iop_json_write(answer.status == IOP_OK ? "\"ok\"" : "\"damaged\"");
    write_text("text", &answer.decrypted.text);
    if (answer.decrypted.has_iv) {
        iop_json_write_name("time");
        iop_json_write_integer(answer.decrypted.time);
        iop_json_write_name("key_index");
        iop_json_write_integer(answer.decrypted.key_index);
    }
}

static void write_reaction(void) {
    static const char *const WARNINGS[] = {"expired", "damaged", "confirm_time"};
    const iop_reaction *did = &answer.reaction;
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

static void write_time(void) {
    iop_json_write_name("time");
    iop_json_write_integer(answer.time);
}

/* Nothing is written before the product has done its work, so a log on the same UART cannot end up inside a reply. */
static void write_reply(void) {
    iop_json_write("{\"id\":");
    iop_json_write_integer(request.id);
    if (failure) {
        write_reason("error", failure);
    } else if (answer.refusal) {
        write_reason("refused", answer.refusal);
    } else if (answer.write_fields) {
        answer.write_fields();
    }
    iop_json_write("}");
}

static void do_encrypt(void) {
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
    answer.refusal = product.sender->encrypt(&alarm, &answer.message);
    answer.write_fields = write_message;
}

static void do_receive(void) {
    const iop_page page = {.to = request.address, .message = &request.text, .is_bad = request.is_bad};
    product.receiver->receive(&page, &answer.reaction);
    answer.write_fields = write_reaction;
}

static void do_reset(void) {
    /* If the request had keys, the device was erased before it got them. */
    if (!request.has_keys) product.receiver->erase();
    request.settings.time = request.time;
    product.receiver->program(&request.settings);
}

static bool is_op(const char *name) { return strcmp(request.op, name) == 0; }

static void do_op(void) {
    const iop_receiver *receiver = product.receiver;
    if (is_op("hello")) {
        answer.write_fields = iop_write_hello;
    } else if (is_op("encrypt") && product.sender) {
        do_encrypt();
    } else if (is_op("decrypt") && product.decoder) {
        answer.status = product.decoder->decrypt(request.key, &request.text, &answer.decrypted);
        answer.write_fields = write_decrypted;
    } else if (is_op("import_keys") && request.has_xml) {
        answer.refusal = product.key_import->finish();
    } else if (is_op("reset") && receiver) {
        do_reset();
    } else if (is_op("receive") && receiver && receiver->receive) {
        do_receive();
    } else if (is_op("clock") && receiver && receiver->clock) {
        answer.time = receiver->clock();
        answer.write_fields = write_time;
    } else if (is_op("advance") && receiver && receiver->advance) {
        receiver->advance(request.seconds);
    } else if (is_op("confirm") && receiver && receiver->confirm) {
        receiver->confirm();
    } else if (is_op("power_cycle") && receiver && receiver->power_cycle) {
        receiver->power_cycle(request.time);
    } else {
        iop_fail("product.c names no callback for this op");
    }
}

bool iop_answer_request(void) {
    if (!iop_json_begin_line()) return false;
    failure = NULL;
    memset(&answer, 0, sizeof answer);
    iop_read_request(&request);
    const bool is_well_formed = iop_json_end_line();
    /* A line without an id is noise, and cannot be answered. */
    if (!request.has_id) return true;

    if (!is_well_formed) failure = "the request is not valid JSON; on a UART, bytes may have been lost";
    if (!failure) do_op();
    iop_line_send_reply(write_reply);
    return true;
}
