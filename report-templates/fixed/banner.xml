{# What stands at the top of every page, above the header. #}
{% for warning in stand_in_warnings %}
<table widths="1" grid="" size="9"><tr><td fill="incomplete"><b>{{ warning }}</b></td></tr></table>
{% endfor %}
{% if has_changed_templates %}
<table widths="1" grid="" size="8"><tr><td fill="{{ verdict_fill }}">
  <b>Gesamtergebnis: {{ words.overall[iop] }}.</b>
  {% for test in tests %}{% if test.status in ["fail", "warn"] %}Test {{ test.number }} {{ words.status[test.status] }}. {% endif %}{% endfor %}
  Die Vorlagen dieses Protokolls wurden geändert. Maßgeblich ist diese Zeile des Prüfprogramms.
</td></tr></table>
{% endif %}
