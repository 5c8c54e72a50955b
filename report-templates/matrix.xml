{# The compatibility matrix of Part 1 A5. Each part holds as many receivers as fit across a page. #}
<document title="Kompatibilitätsmatrix BOSKRYPT" orientation="landscape">
  <footer>
    <table widths="85 15" size="8">
      <tr>
        <td line="" colour="muted">Kompatibilitätsmatrix BOSKRYPT, aus Eigenerklärungen der Hersteller, Stand {{ date | day }}. Ein leeres Feld bedeutet: nicht geprüft. Ein graues Feld bedeutet: Das Protokoll ließ sich nicht nachprüfen.</td>
        <td line="" colour="muted" align="right">Seite <page/> von <pages/></td>
      </tr>
    </table>
  </footer>
  {% if has_logo %}<logo/>{% endif %}
  {% for part in parts %}
  {% if not loop.first %}<pagebreak/>{% endif %}
  <h1 bookmark="">Kompatibilitätsmatrix nach Teil 1 A5{% if parts | length > 1 %}, Empfängergruppe {{ loop.index }} von {{ parts | length }}{% endif %}</h1>
  <table widths="11{% for receiver in part.receivers %} 10{% endfor %}" grid="" size="8">
    <tr heading=""><td>Sender ↓ / Empfänger →</td>{% for receiver in part.receivers %}<td>{{ receiver }}</td>{% endfor %}</tr>
    {% for row in part.rows %}
    <tr>
      <td fill="light"><b>{{ row.sender }}</b></td>
      {% for cell in row.cells %}
      <td fill="{{ row.fills[loop.index0] }}">
        {% for entry in cell %}
        {% if entry.is_checked %}<b>{{ words.overall[entry.verdict] }}</b><br/>{% endif %}{% for remark in entry.remarks %}{% if loop.first and not entry.is_checked %}<b>{{ remark }}</b>{% else %}{{ remark }}{% endif %}<br/>{% endfor %}{{ entry.date | day }}, {% if entry.at_bench %}Gerät{% else %}Adapter{% endif %}<br/>Nr. {{ entry.number or words.missing }}{% if not loop.last %}<br/>{% endif %}
        {% endfor %}
      </td>
      {% endfor %}
    </tr>
    {% endfor %}
  </table>
  {% endfor %}
</document>
