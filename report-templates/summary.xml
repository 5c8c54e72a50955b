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
  {% if missing_evidence %}<tr><td>Fehlende Nachweise</td><td>Dieses Protokoll enthält nicht: {{ missing_evidence | join(sep="; ") }}.</td></tr>{% endif %}
  {% for change in software_changes %}<tr><td>Änderung der Version</td><td>{{ change }}</td></tr>{% endfor %}
</table>
<results/>
<space height="6"/>
<verdict/>
{% if failed_musts %}
<table widths="80 20" grid="" size="8">
  <tr heading=""><td>Nicht erfüllte Muss-Vorgaben außerhalb der zwölf Tests</td><td>Abschnitt</td></tr>
  {% for case in failed_musts[:30] %}<tr><td>{% include "case.xml" %}</td><td>{{ case.clause or "–" }}</td></tr>{% endfor %}
  {% if failed_musts | length > 30 %}<tr><td span="2"><b>Insgesamt sind {{ failed_musts | length }} Muss-Vorgaben nicht erfüllt. {% if not further_unlisted %}Der Anhang nennt alle.{% endif %}</b></td></tr>{% endif %}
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
