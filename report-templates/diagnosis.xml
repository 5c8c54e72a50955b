{# One mistake, within a paragraph or cell. #}
{% for role in diagnosis.roles %}{{ words.roles[role] or role }}{% if not loop.last %}, {% endif %}{% endfor %}:
{% if diagnosis.fault or diagnosis.is_shortest %}
  <b>{{ diagnosis.mistake or words.faults[diagnosis.fault] or diagnosis.fault }}</b>
  {% if diagnosis.passes %}Die Gegenprobe besteht {{ diagnosis.passes }}.{% endif %}
  {% if diagnosis.fault and words.right[diagnosis.stage] %}Richtig nach {{ diagnosis.clause }}: {{ words.right[diagnosis.stage] }}{% else %}Betroffen ist {{ diagnosis.clause }}.{% endif %}
{% elif diagnosis.mistake %}
  {{ diagnosis.mistake }}
{% else %}
  Keine bekannte Fehldeutung erklärt den Fehler. Die erste abweichende Stufe ist {{ words.checks[diagnosis.stage] or "nicht bekannt" }} ({{ diagnosis.clause }}).
{% endif %}
