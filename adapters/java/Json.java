import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Just enough JSON for the adapter protocol. Use your own library if you have one. */
final class Json {
    private final String source;
    private int at;

    private Json(String source) {
        this.source = source;
    }

    static Map<String, Object> parseObject(String line) {
        var json = new Json(line);
        json.expect('{');
        return json.members();
    }

    static String write(Object value) {
        if (value instanceof Map<?, ?> fields) {
            return fields.entrySet().stream().map(field -> write(field.getKey()) + ":" + write(field.getValue()))
                    .collect(Collectors.joining(",", "{", "}"));
        }
        if (value instanceof List<?> items) {
            return items.stream().map(Json::write).collect(Collectors.joining(",", "[", "]"));
        }
        if (value instanceof String text) {
            return text.chars()
                    .mapToObj(c -> c < ' ' || c == '"' || c == '\\' ? "\\u%04x".formatted(c) : Character.toString(c))
                    .collect(Collectors.joining("", "\"", "\""));
        }
        return String.valueOf(value);
    }

    private boolean takes(char wanted) {
        while (Character.isWhitespace(source.charAt(at))) {
            at++;
        }
        boolean isThere = source.charAt(at) == wanted;
        at += isThere ? 1 : 0;
        return isThere;
    }

    private void expect(char wanted) {
        if (!takes(wanted)) {
            throw new IllegalArgumentException("expected " + wanted + " at character " + at);
        }
    }

    private Map<String, Object> members() {
        Map<String, Object> members = new HashMap<>();
        while (!takes('}')) {
            expect('"');
            String name = string();
            expect(':');
            members.put(name, value());
            takes(',');
        }
        return members;
    }

    private Object value() {
        if (takes('"')) {
            return string();
        }
        if (takes('{')) {
            return members();
        }
        if (takes('[')) {
            List<Object> items = new ArrayList<>();
            while (!takes(']')) {
                items.add(value());
                takes(',');
            }
            return items;
        }
        int start = at;
        while (",]} ".indexOf(source.charAt(at)) < 0) {
            at++;
        }
        String word = source.substring(start, at);
        return switch (word) {
            case "null" -> null;
            case "true", "false" -> Boolean.valueOf(word);
            default -> new BigDecimal(word);
        };
    }

    private String string() {
        var text = new StringBuilder();
        for (char next = source.charAt(at++); next != '"'; next = source.charAt(at++)) {
            text.append(next == '\\' ? escaped(source.charAt(at++)) : next);
        }
        return text.toString();
    }

    private char escaped(char letter) {
        if (letter != 'u') {
            return "\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(letter));
        }
        at += 4;
        return (char) Integer.parseInt(source, at - 4, at, 16);
    }
}
