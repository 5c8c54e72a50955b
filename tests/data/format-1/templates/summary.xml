{# The Zusammenfassung of the Muster, and the signatures. #}
<h1 bookmark="">Zusammenfassung</h1>
<p>
  Ein Kreuz steht für einen bestandenen Test. Weiße Felder brauchen eines, damit das Gesamtergebnis „bestanden“ lautet.
  Graue Felder können eines tragen; die mit „=“ gehören nicht zur Stufe des Tests.
</p>
<table widths="52 6 6 6 6 24" grid="">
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
<space height="6"/>
{% include "verdict.xml" %}

<together>
  <p>Mit der Unterschrift erklären die Prüfenden, dass die Prüfung so durchgeführt wurde, wie dieses Protokoll sie beschreibt.</p>
  {% for label in ["Unterschrift des verantwortlichen Prüfers", "Unterschrift weiterer Prüfer"] %}
  <space height="44"/>
  <table widths="38 6 56" size="8">
    <tr><td line="">Ort, Datum</td><td/><td line="">{{ label }}</td></tr>
  </table>
  {% endfor %}
</together>
