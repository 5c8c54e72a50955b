{# The Zusammenfassung of the Muster, and the signatures. Part 3 means it to be read alone. #}
<h1 bookmark="">Zusammenfassung</h1>
<table widths="22 78" size="8.5">
  {% for role in ["sender", "receiver"] %}
  {% set side = sender if role == "sender" else receiver %}
  {% set product = details[role] %}
  <tr><td>{% if role == "receiver" and decoder_only %}{{ words.roles.decoder }}{% else %}{{ words.roles[role] }}{% endif %}</td><td>
    {% if side.reference_only %}<e>{{ words.reference }} {{ version }}</e>
    {% else %}<e>{{ product.name or words.missing }}</e>, Version <e>{{ product.software or words.missing }}</e>, Hersteller <e>{{ product.vendor or words.missing }}</e>{% include "adapter.xml" %}
    {% endif %}
  </td></tr>
  {% endfor %}
  <tr><td>Gegenstelle</td><td>{{ counterpart }}</td></tr>
  <tr><td>Art der Prüfung</td><td>{{ kind_of_test }}</td></tr>
  <tr><td>Prüftiefe</td><td>{{ depth }}</td></tr>
  <tr><td>Tag des Prüflaufs</td><td>{{ date | day }}</td></tr>
  <tr><td>Abweichungen vom Prüfablauf</td><td>{% for departure in departures %}{{ departure }}{% if not loop.last %}<br/>{% endif %}{% else %}keine{% endfor %}</td></tr>
</table>
<p size="8.5">
  Ein Kreuz steht für einen bestandenen Test. Weiße Felder brauchen eines, damit das Gesamtergebnis „bestanden“ lautet.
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
<space height="6"/>
{% include "verdict.xml" %}
{% if failed_musts %}
<table widths="80 20" grid="" size="8">
  <tr heading=""><td>Nicht erfüllte Muss-Vorgaben außerhalb der zwölf Tests</td><td>Abschnitt</td></tr>
  {% for case in failed_musts[:30] %}<tr><td>{% include "case.xml" %}</td><td>{{ case.clause or "–" }}</td></tr>{% endfor %}
  {% if failed_musts | length > 30 %}<tr><td span="2"><b>Insgesamt sind {{ failed_musts | length }} Muss-Vorgaben nicht erfüllt. Der Anhang nennt alle.</b></td></tr>{% endif %}
</table>
{% endif %}

<together>
  <p>Mit der Unterschrift erklären die Prüfenden, dass die Prüfung so durchgeführt wurde, wie dieses Protokoll sie beschreibt.</p>
  {% for label in ["Unterschrift des verantwortlichen Prüfers", "Unterschrift weiterer Prüfer"] %}
  <space height="44"/>
  <table widths="38 6 56" size="8">
    <tr><td line="">Ort, Datum</td><td/><td line="">{{ label }}</td></tr>
  </table>
  {% endfor %}
</together>
