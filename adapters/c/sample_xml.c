/* Reads as much XML as a key file needs, in pieces and without a heap. It holds one tag at a time.
 * It refuses a DOCTYPE and CDATA, and leaves entities as they are, since only a remark has a use for them. */
#include <string.h>

#include "sample.h"

enum { TAG_BYTES = 4096, PATH_BYTES = 256, MAX_ATTRIBUTES = 16 };
static const char BLANKS[] = " \t\r\n";

static struct {
    void (*visit)(const char *name, size_t depth);
    enum { IN_TEXT, IN_TAG, IN_COMMENT, BROKEN } state;
    char tag[TAG_BYTES]; /* This holds what stands between < and >. */
    size_t tag_length;
    char open_quote;
    size_t dashes;
    char path[PATH_BYTES]; /* This holds the names of the open elements, each after a slash. */
    size_t depth;
    bool has_root;
    struct {
        const char *name;
        const char *value;
    } attributes[MAX_ATTRIBUTES];
    size_t attribute_count;
} xml;

const char *sample_xml_attribute(const char *name) {
    for (size_t i = 0; i < xml.attribute_count; i++) {
        if (strcmp(xml.attributes[i].name, name) == 0) return xml.attributes[i].value;
    }
    return NULL;
}

static char *skip_blanks(char *at) { return at + strspn(at, BLANKS); }

/* Splits the attributes in place. Like the other readers below, it returns false if the XML is broken. */
static bool read_attributes(char *at) {
    xml.attribute_count = 0;
    for (at = skip_blanks(at); *at; at = skip_blanks(at)) {
        const char *name = at;
        char *name_end = at + strcspn(at, "= \t\r\n");
        at = skip_blanks(name_end);
        if (*at != '=') return false;
        at = skip_blanks(at + 1);
        char *value_end = *at == '"' || *at == '\'' ? strchr(at + 1, *at) : NULL;
        if (!value_end) return false;
        *name_end = '\0';
        *value_end = '\0';
        if (xml.attribute_count == MAX_ATTRIBUTES || sample_xml_attribute(name)) return false;
        xml.attributes[xml.attribute_count].name = name;
        xml.attributes[xml.attribute_count++].value = at + 1;
        at = value_end + 1;
    }
    return true;
}

static bool read_start_tag(void) {
    const bool is_empty = xml.tag_length > 0 && xml.tag[xml.tag_length - 1] == '/';
    if (is_empty) xml.tag[xml.tag_length - 1] = '\0';
    char *name_end = xml.tag + strcspn(xml.tag, BLANKS);
    const bool is_second_root = xml.depth == 0 && xml.has_root;
    if (name_end == xml.tag || is_second_root || !read_attributes(name_end)) return false;
    *name_end = '\0';
    xml.has_root = true;

    const char *colon = strchr(xml.tag, ':');
    xml.visit(colon ? colon + 1 : xml.tag, xml.depth);
    if (is_empty) return true;
    if (strlen(xml.path) + 1 + strlen(xml.tag) >= sizeof xml.path) return false;
    strcat(xml.path, "/");
    strcat(xml.path, xml.tag);
    xml.depth++;
    return true;
}

/* The tag starts with a slash, just like the last part of the path. */
static bool read_end_tag(void) {
    char *innermost = strrchr(xml.path, '/');
    xml.tag[strcspn(xml.tag, BLANKS)] = '\0';
    if (!innermost || strcmp(innermost, xml.tag) != 0) return false;
    *innermost = '\0';
    xml.depth--;
    return true;
}

static bool read_tag(void) {
    xml.tag[xml.tag_length] = '\0';
    if (xml.tag[0] == '?') return true;
    if (xml.tag[0] == '!') return false;
    return xml.tag[0] == '/' ? read_end_tag() : read_start_tag();
}

static void read_tag_byte(char byte) {
    if (byte == '>' && !xml.open_quote) {
        xml.state = read_tag() ? IN_TEXT : BROKEN;
        return;
    }
    if (byte == '<' || byte == '\0' || xml.tag_length + 1 == sizeof xml.tag) {
        xml.state = BROKEN;
        return;
    }
    if (byte == xml.open_quote) {
        xml.open_quote = '\0';
    } else if (!xml.open_quote && (byte == '"' || byte == '\'')) {
        xml.open_quote = byte;
    }
    xml.tag[xml.tag_length++] = byte;
    if (xml.tag_length == 3 && memcmp(xml.tag, "!--", 3) == 0) xml.state = IN_COMMENT;
}

static void read_text_byte(char byte) {
    static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
    if (byte == '<') {
        xml.state = IN_TAG;
        xml.tag_length = 0;
    } else if (xml.depth == 0 && !strchr(BLANKS, byte) && !strchr(BYTE_ORDER_MARK, byte)) {
        xml.state = BROKEN;
    }
}

void sample_xml_begin(void (*visit)(const char *name, size_t depth)) {
    memset(&xml, 0, sizeof xml);
    xml.visit = visit;
}

void sample_xml_feed(const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (xml.state == IN_TEXT) {
            read_text_byte(bytes[i]);
        } else if (xml.state == IN_TAG) {
            read_tag_byte(bytes[i]);
        } else if (xml.state == IN_COMMENT) {
            if (bytes[i] == '>' && xml.dashes >= 2) xml.state = IN_TEXT;
            xml.dashes = bytes[i] == '-' ? xml.dashes + 1 : 0;
        }
    }
}

bool sample_xml_finish(void) { return xml.state == IN_TEXT && xml.has_root && xml.depth == 0; }
