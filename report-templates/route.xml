{# The way `route` by which a message was put on the air, within a cell. #}
<e>{{ words.ways[route.way] }}{% if route.signal %}: {{ route.signal.baud }} Baud, Polarität {% if route.signal.inverted %}invertiert{% else %}normal{% endif %}, Pegel {{ route.signal.level_percent }} %, Vorlauf {{ route.signal.lead_in_ms }} ms{% endif %}</e>
