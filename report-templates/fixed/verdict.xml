{# What stands in the place of <verdict/>. The files in this folder cannot be replaced, and include no others. #}
<table widths="1" grid="">
  <tr><td size="13" fill="{{ verdict_fill }}"><b>Gesamtergebnis: {{ words.overall[iop] }}</b></td></tr>
  <tr><td>
    {{ words.overall_meaning[iop] }}
    {% if stopped %}Der Prüflauf wurde vorzeitig beendet.{% endif %}
    {% if recorded_failures %}<br/><b>Nicht erfüllt, aber als Stufe C oder D ohne Einfluss auf das Gesamtergebnis: Test {{ recorded_failures | join(sep=", ") }}.</b>{% endif %}
    {% if further.fail %}<br/><b>Von den weiteren Prüffällen im Anhang {% if further.fail == 1 %}ist einer{% else %}sind {{ further.fail }}{% endif %} {{ words.further.fail }}.</b>{% endif %}
  </td></tr>
  {% if not_tested %}<tr><td size="8.5"><b>Nicht geprüft:</b> {{ not_tested | join(sep="; ") }}.</td></tr>{% endif %}
</table>
