{# What stands in the place of <results/>. #}
<p size="8.5">
  Ein Kreuz steht für einen bestandenen Test. Weiße Felder brauchen eines, damit das Gesamtergebnis „{{ words.overall.pass }}“ lautet.
  Graue Felder können eines tragen; die mit „=“ gehören nicht zur Stufe des Tests.
</p>
<table widths="52 6 6 6 6 24" grid="" size="8.5">
  <tr heading="">
    <td>Test</td><td align="center">A</td><td align="center">B</td><td align="center">C</td><td align="center">D</td><td>Ergebnis</td>
  </tr>
  {% for test in tests %}
  {% set class = test.class or words.tests[test.number].class %}
  <tr>
    <td>Test {{ test.number }}: {{ words.tests[test.number].title }}</td>
    {% for column in ["A", "B", "C", "D"] %}
      {% if column != class %}<td align="center" fill="grey" colour="muted">=</td>
      {% else %}<td align="center" {% if class in ["C", "D"] or test.reason == "device" %}fill="grey"{% endif %}>{% if test.status == "pass" %}<b>X</b>{% endif %}</td>
      {% endif %}
    {% endfor %}
    <td {% if test.status == "fail" %}colour="red"{% endif %}><e>{{ words.status[test.status] }}</e></td>
  </tr>
  {% endfor %}
</table>
