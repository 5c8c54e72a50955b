{# One mistake, within a paragraph or cell. #}
{% for role in diagnosis.roles %}{{ words.roles[role] }}{% if not loop.last %}, {% endif %}{% endfor %}:
{% if diagnosis.fault %}
  <b>{{ diagnosis.mistake or words.faults[diagnosis.fault] or diagnosis.fault }}</b> Richtig nach {{ diagnosis.clause }}: {{ words.right[diagnosis.stage] }}
{% elif diagnosis.mistake %}
  {{ diagnosis.mistake }}
{% else %}
  Keine bekannte Fehldeutung erklärt den Fehler. Die erste abweichende Stufe ist {{ words.checks[diagnosis.stage] }} ({{ diagnosis.clause }}).
{% endif %}
