{# The sections of the Muster between its head and the tests, in its order. #}
<together>
  <h2 bookmark="">Kontaktdaten des verantwortlichen Prüfers</h2>
  <table widths="28 72">
    <tr><td>Firma</td><td><e>{{ details.contact.company or words.missing }}</e></td></tr>
    <tr><td>Anschrift</td><td><e>{{ details.contact.address or words.missing }}</e></td></tr>
    <tr><td>Telefon</td><td><e>{{ details.contact.phone or words.missing }}</e></td></tr>
    <tr><td>E-Mail</td><td><e>{{ details.contact.email or words.missing }}</e></td></tr>
  </table>
</together>

{% if details.partner %}
<together>
  <h2 bookmark="">Kontaktdaten des zweiten Herstellers</h2>
  <table widths="28 72">
    <tr><td>Firma</td><td><e>{{ details.partner.company or words.missing }}</e></td></tr>
    <tr><td>Anschrift</td><td><e>{{ details.partner.address or words.missing }}</e></td></tr>
    <tr><td>Telefon</td><td><e>{{ details.partner.phone or words.missing }}</e></td></tr>
    <tr><td>E-Mail</td><td><e>{{ details.partner.email or words.missing }}</e></td></tr>
  </table>
</together>
{% endif %}

<together>
  <h2 bookmark="">Sender / Ort der Verschlüsselung</h2>
  {% if sender.reference_only %}
  <p><e>{{ words.reference }} {{ version }}</e></p>
  {% else %}
  <table widths="28 72">
    <tr><td>Produktname</td><td><e>{{ details.sender.name or words.missing }}</e></td></tr>
    <tr><td>Hersteller</td><td><e>{{ details.sender.vendor or words.missing }}</e></td></tr>
    <tr><td>Ort der Verschlüsselung</td><td><e>{{ details.sender.kind or words.missing }}</e></td></tr>
  </table>
  {% endif %}
</together>

<together>
  <h2 bookmark="">Hard- und Softwarestände des Senders (ELS oder DAG)</h2>
  {% if sender.reference_only %}
  <p><e>entfällt, da die Referenzimplementierung gesendet hat</e></p>
  {% else %}
  <table widths="28 72">
    <tr><td>Server Typ</td><td><e>{{ details.sender.hardware or words.missing }}</e></td></tr>
    <tr><td>Seriennummer</td><td><e>{{ details.sender.serial or words.missing }}</e></td></tr>
    <tr><td>Softwarestand</td><td><e>{{ details.sender.software or words.missing }}</e></td></tr>
    <tr><td>Verschlüsselung mit</td><td><e>{{ details.sender.encryption or words.missing }}</e></td></tr>
  </table>
  {% endif %}
</together>

<together>
  <h2 bookmark="">Hard- und Softwarestände des Übertragungssystems (DAU)</h2>
  <table widths="28 72">
    <tr><td>DAU Typ</td><td><e>{{ details.transmission.name or words.missing }}</e></td></tr>
    <tr><td>Software</td><td><e>{{ details.transmission.software or words.missing }}</e></td></tr>
    <tr><td>Hardwarestand</td><td><e>{{ details.transmission.hardware or words.missing }}</e></td></tr>
    <tr><td>Seriennummer</td><td><e>{{ details.transmission.serial or words.missing }}</e></td></tr>
  </table>
</together>

<together>
  <h2 bookmark="">Hard- und Softwarestände des Empfängers</h2>
  {% if receiver.reference_only %}
  <p><e>{{ words.reference }} {{ version }}</e></p>
  {% else %}
  <table widths="28 72">
    <tr><td>Produktname</td><td><e>{{ details.receiver.name or words.missing }}</e></td></tr>
    <tr><td>Hersteller</td><td><e>{{ details.receiver.vendor or words.missing }}</e></td></tr>
    {% if receiver.device %}<tr><td>Geräteart</td><td><e>{% if decoder_only %}Dekoder{% else %}{{ words.devices[receiver.device] }}{% endif %}</e></td></tr>{% endif %}
    <tr><td>BOS Prüfnummer</td><td><e>{{ details.receiver.approval or words.missing }}</e></td></tr>
    <tr><td>Seriennummer</td><td><e>{{ details.receiver.serial or words.missing }}</e></td></tr>
    <tr><td>Softwarestand</td><td><e>{{ details.receiver.software or words.missing }}</e></td></tr>
    <tr><td>Hardwarestand</td><td><e>{{ details.receiver.hardware or words.missing }}</e></td></tr>
  </table>
  {% endif %}
</together>

<together>
  <h2 bookmark="">Hard- und Softwarestände zusätzlicher Prüfmittel</h2>
  <table widths="28 72">
    <tr><td>Prüfprogramm</td><td><e>boskrypt-iop {{ version }}</e></td></tr>
    {% if not details.equipment %}<tr><td>Weitere Prüfmittel</td><td><e>{{ words.missing }}</e></td></tr>{% endif %}
  </table>
</together>
{% for item in details.equipment %}
<together>
  <table widths="28 72">
    <tr><td>Produktname</td><td><e>{{ item.name or words.missing }}</e></td></tr>
    <tr><td>Seriennummer</td><td><e>{{ item.serial or words.missing }}</e></td></tr>
    <tr><td>Softwarestand</td><td><e>{{ item.software or words.missing }}</e></td></tr>
    {% if item.hardware %}<tr><td>Hardwarestand</td><td><e>{{ item.hardware }}</e></td></tr>{% endif %}
  </table>
</together>
{% endfor %}

<together>
  <h2 bookmark="">Betriebsmodus</h2>
  <table widths="28 72">
    {% if details.mode or not receiver.reference_only %}
    <tr><td>Empfänger laut Angabe</td><td><e>{% if details.mode %}{{ words.modes[details.mode] }}{% else %}{{ words.missing }}{% endif %}</e></td></tr>
    {% endif %}
    <tr><td>{% if receiver.reference_only %}Referenzempfänger{% else %}In den Einzeltests{% endif %}</td><td>{% for used in modes_used %}<e>{{ words.modes[used.mode] }}{% if modes_used | length > 1 %} in Test {{ used.tests | join(sep=", ") }}{% endif %}</e>{% if not loop.last %}<br/>{% endif %}{% else %}<e>entfällt, da kein Empfänger eine Meldung erhielt</e>{% endfor %}</td></tr>
  </table>
</together>

<together>
  <h2 bookmark="">Allgemeine Testparameter</h2>
  <table widths="28 72">
    <tr><td>Testfrequenz</td><td><e>{{ details.frequency or words.missing }}</e></td></tr>
    <tr><td>Test RIC</td><td><e>{{ details.ric or test_address }}</e></td></tr>
    {% if addresses %}<tr><td>In den Einzeltests angesprochen</td><td><e>{{ addresses | join(sep=", ") }}</e></td></tr>{% endif %}
    {% if not setup or setup.has_test_key %}<tr><td>Testschlüssel aus Teil 3</td><td size="9"><e>{{ test_key }}</e></td></tr>{% endif %}
    {% if routes %}<tr><td>Aussendung</td><td>{% for used in routes %}{% set route = used.route %}{% include "route.xml" %}{% if routes | length > 1 %} in Test {{ used.tests | join(sep=", ") }}{% endif %}{% if not loop.last %}<br/>{% endif %}{% endfor %}</td></tr>{% endif %}
    {% if bench %}
    <tr><td>Probe des Aufbaus</td><td>
      {% for check in bench.checks %}{% set route = check.route %}{% include "route.xml" %}<br/>{% if check.messages > 1 %}Die letzte von {{ check.messages }} Meldungen{% else %}Die Meldung{% endif %} kam {% if not check.arrived %}nicht wie erwartet {% endif %}an. Die Probe ist nicht bewertet.{% if not loop.last %}<br/>{% endif %}
      {% else %}nicht durchgeführt{% endfor %}
    </td></tr>
    {% endif %}
  </table>
</together>
{% if setup %}{% include "programming.xml" %}{% endif %}
