{# The limits that the products declare. The cases have adapted to them. #}
{% if sender_limits %}
<together>
  <h2 bookmark="">Angegebene Grenzen des Senders</h2>
  <table widths="38 62">
    <tr><td>Größte Textlänge in Zeichen</td><td>{% set size = sender_limits.max_text %}{% include "size.xml" %}</td></tr>
    {% if sender_limits.real_time %}<tr><td>Zeit</td><td><e>läuft in Echtzeit</e></td></tr>{% endif %}
    {% if sender_limits.alert2_nonces %}<tr><td>Nonce-Verfahren für ALERT2</td><td><e>{{ sender_limits.alert2_nonces | join(sep=", ") }}</e></td></tr>{% endif %}
  </table>
</together>
{% endif %}
{% if receiver_limits %}
{% set limits = receiver_limits %}
<together>
  <h2 bookmark="">Angegebene Grenzen des Empfängers</h2>
  <table widths="38 62">
    <tr><td>Größte Textlänge in Zeichen</td><td>{% set size = limits.max_text %}{% include "size.xml" %}</td></tr>
    {% if not decoder_only %}
    <tr><td>Anzahl der RICs</td><td>{% set size = limits.max_rics %}{% include "size.xml" %}</td></tr>
    <tr><td>Anzahl der Adressschlüssel</td><td>{% set size = limits.max_keys %}{% include "size.xml" %}</td></tr>
    {% if index_keys %}
    <tr><td>Anzahl der Indexschlüssel</td><td><e>{{ index_keys }}</e></td></tr>
    {% if index_map %}<tr><td>Zuordnung von Index zu Speicherplatz</td><td size="8"><e>{{ index_map }}</e></td></tr>{% endif %}
    {% endif %}
    <tr><td>Einstellbare Fristen</td><td>{% if limits.expiry_limits %}<e>{% for seconds in limits.expiry_limits %}{{ seconds | duration }}{% if not loop.last %}, {% endif %}{% endfor %}</e>{% else %}<e>{{ words.missing }}</e>, gilt als frei einstellbar{% endif %}</td></tr>
    <tr><td>Einstellbare Unterdrückungszeiten</td><td>{% if limits.duplicate_periods %}<e>{% for seconds in limits.duplicate_periods %}{{ seconds | duration }}{% if not loop.last %}, {% endif %}{% endfor %}</e>{% else %}<e>{{ words.missing }}</e>, gilt als frei einstellbar{% endif %}</td></tr>
    {% if limits.on_expired %}<tr><td>Verhalten bei Verfristung</td><td><e>{% for reaction in limits.on_expired %}{{ words.on_expired[reaction] }}{% if not loop.last %}, {% endif %}{% endfor %}</e></td></tr>{% endif %}
    {% if limits.has_lock %}<tr><td>Aufheben der Sperre</td><td><e>{% if limits.can_unlock %}mit ENTSPERR{% else %}nur durch Neuprogrammierung, nicht mit ENTSPERR{% endif %}</e></td></tr>{% endif %}
    {% if limits.has_password %}<tr><td>Größte Passwortlänge in Zeichen</td><td>{% set size = limits.max_password %}{% include "size.xml" %}</td></tr>{% endif %}
    <tr><td>Uhr</td><td><e>{% if limits.has_clock_readout %}ablesbar{% else %}nicht ablesbar{% endif %}{% if limits.real_time %}, läuft in Echtzeit{% endif %}</e></td></tr>
    {% endif %}
    {% if limits.alert2_nonces %}<tr><td>Nonce-Verfahren für ALERT2</td><td><e>{{ limits.alert2_nonces | join(sep=", ") }}</e></td></tr>{% endif %}
  </table>
</together>
{% endif %}
