{# What the adapter of `side` says about itself, within a cell. The details cannot change this. #}
{% if side.adapter %}<br/>Adapter laut eigener Angabe: <e>{{ side.adapter.name or words.missing }}</e>, Version <e>{{ side.adapter.version or words.missing }}</e>{% endif %}
