{# A limit that the product may declare, and the size that was tried, within a cell. #}
<e>{{ size.declared or words.missing }}</e>{% if size.tried %}, geprüft mit <e>{{ size.tried }}</e>{% else %}, nicht geprüft{% endif %}
