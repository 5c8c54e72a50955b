{# The overall verdict, on the first page and under the summary. #}
<table widths="1" grid="">
  <tr><td size="13" fill="{% if iop == 'pass' and (further.fail or recorded_failures) %}incomplete{% else %}{{ iop }}{% endif %}"><b>Gesamtergebnis: {{ words.overall[iop] }}</b></td></tr>
  <tr><td>
    {{ words.overall_meaning[iop] }}
    {% if stopped %}Der Prüflauf wurde vorzeitig beendet.{% endif %}
    {% if recorded_failures %}<br/><b>Nicht erfüllt, aber als Stufe C oder D ohne Einfluss auf das Gesamtergebnis: Test {{ recorded_failures | join(sep=", ") }}.</b>{% endif %}
    {% if further.fail %}<br/><b>Von den weiteren Prüffällen im Anhang {% if further.fail == 1 %}ist einer{% else %}sind {{ further.fail }}{% endif %} {{ words.further.fail }}.</b>{% endif %}
  </td></tr>
</table>
