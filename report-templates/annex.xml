{# What the run covered beyond Part 3, and how to retrace it. #}
<h1 bookmark="">Anhang</h1>

<h2>Weitere Prüffälle</h2>
{% if clauses %}
<p>Diese Fälle gehen über Teil 3 hinaus und zählen nicht zum Gesamtergebnis. Jeder steht unter dem ersten Abschnitt, den er prüft.</p>
<table widths="24 14 19 16 17 12" grid="" size="8">
  <tr heading="">
    <td>Abschnitt</td><td align="right">{{ words.overall.pass }}</td><td align="right">{{ words.further.fail }}</td><td align="right">{{ words.further.warn }}</td><td align="right">ohne Ergebnis</td><td align="right">entfällt</td>
  </tr>
  {% for row in clauses %}
  <tr>
    <td>{{ row.clause }}</td>
    {% for count in [row.count.pass, row.count.fail, row.count.warn, row.count.error, row.count.not_applicable] %}
    <td align="right" {% if loop.index == 2 and count %}fill="fail"{% endif %}><e>{{ count or "–" }}</e></td>
    {% endfor %}
  </tr>
  {% endfor %}
</table>
{% else %}
<p>Über die Tests aus Teil 3 hinaus wurde nichts geprüft.</p>
{% endif %}
{% if further_troubled %}
<table widths="67 17 16" grid="" size="8">
  <tr heading=""><td>Anforderung</td><td>Abschnitt</td><td>Ergebnis</td></tr>
  {% for case in further_troubled %}
  <tr><td>{% include "case.xml" %}</td><td>{{ case.clause or "–" }}</td><td>{{ words.further[case.verdict] }}</td></tr>
  {% endfor %}
  {% if further_unlisted %}<tr><td span="3"><b>Weitere {{ further_unlisted }} Fälle stehen nur in der Anlage result.json.</b></td></tr>{% endif %}
</table>
{% endif %}
{% for diagnosis in diagnoses %}<p>{% include "diagnosis.xml" %}</p>{% endfor %}

{% if left_out_waits %}
<h2>Ausgelassene Wartezeiten</h2>
<p>Wartezeiten über der eingestellten Grenze wurden ausgelassen. Diese Anforderungen wurden deshalb nicht oder nur zum Teil geprüft.</p>
<table widths="67 17 16" grid="" size="8">
  <tr heading=""><td>Anforderung</td><td>Längste Wartezeit</td><td>Geprüft</td></tr>
  {% for case in left_out_waits %}
  <tr><td>{% include "case.xml" %}</td><td>{{ case.left_out_wait_seconds | duration }}</td><td>{% if case.verdict == "not_applicable" %}nein{% else %}zum Teil{% endif %}</td></tr>
  {% endfor %}
</table>
{% endif %}

{% if readings %}
<h2>Zugrunde gelegte Auslegungen</h2>
<p>Wo die Norm schweigt oder sich widerspricht, stützen sich die durchgeführten Tests auf diese Auslegungen des Prüfprogramms. Links steht die Kennung, unter der seine Dokumentation sie begründet.</p>
<table widths="30 70" size="8">
  {% for name in readings %}<tr><td><e>{{ name }}</e></td><td>{{ words.readings[name] or "Diese Auslegung ist dem Prüfprogramm in dieser Version nicht bekannt." }}</td></tr>{% endfor %}
</table>
{% endif %}

<together>
  <h2>Nachvollziehbarkeit</h2>
  <table widths="28 72" size="8.5">
    <tr><td>Prüfprogramm</td><td><e>boskrypt-iop {{ version }}</e></td></tr>
    <tr><td>Tag des Prüflaufs</td><td><e>{{ date | day }}</e></td></tr>
    <tr><td>Startwert (Seed)</td><td><e>{{ seed }}</e></td></tr>
    {% if filters %}<tr><td>Auswahl der Fälle</td><td><e>{{ filters | join(sep=", ") }}</e></td></tr>{% endif %}
    {% if strict %}<tr><td>Soll-Vorgaben</td><td><e>wie Muss-Vorgaben gewertet</e></td></tr>{% endif %}
    {% if has_changed_templates %}<tr><td>Vorlagen</td><td><e>geändert und als Anlage beigefügt</e></td></tr>{% endif %}
    <tr><td>SHA-256 der Anlage result.json</td><td><e>{{ digest }}</e></td></tr>
  </table>
</together>
