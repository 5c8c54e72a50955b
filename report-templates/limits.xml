{# The limits that the products declare. The cases have adapted to them. #}
{% for limits in [sender_limits, receiver_limits] %}{% if limits %}
<together>
  <h2 bookmark="">Angegebene Grenzen des {% if loop.first %}Senders{% else %}Empfängers{% endif %}</h2>
  <table widths="38 62">
    {% for row in limits.rows %}
    <tr>
      <td>{{ row.label }}</td>
      {% if row.size %}<td>{% set size = row.size %}{% include "size.xml" %}</td>
      {% elif row.is_seconds and row.value %}<td><e>{% for seconds in row.value %}{{ seconds | duration }}{% if not loop.last %}, {% endif %}{% endfor %}</e></td>
      {% elif row.is_seconds %}<td><e>{{ words.missing }}</e>, gilt als frei einstellbar</td>
      {% elif row.name == "on_expired" %}<td><e>{% for reaction in row.value %}{{ words.on_expired[reaction] }}{% if not loop.last %}, {% endif %}{% endfor %}</e></td>
      {% elif row.name == "index_map" %}<td size="8"><e>{{ row.text }}</e></td>
      {% else %}<td><e>{{ row.text or words.missing }}</e></td>
      {% endif %}
    </tr>
    {% endfor %}
  </table>
</together>
{% endif %}{% endfor %}
