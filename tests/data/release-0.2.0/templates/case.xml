{# The requirement of a case beyond the twelve tests, within a cell. #}
{% for role in case.at_fault %}{{ words.roles[role] }}{% if loop.last %}: {% else %}, {% endif %}{% endfor %}
{% if case.is_own %}Eigener Prüffall des Herstellers: <e>{{ case.requirement }}</e>{% else %}{{ case.requirement }}{% endif %}
