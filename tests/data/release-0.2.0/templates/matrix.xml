{# The compatibility matrix of Part 1 A5. Each part holds as many receivers as fit across a page. #}
<document title="Kompatibilitätsmatrix BOSKRYPT" orientation="landscape">
  <footer>
    <table widths="85 15" size="8">
      <tr>
        <td line="" colour="muted">Kompatibilitätsmatrix BOSKRYPT, aus Eigenerklärungen der Hersteller, Stand {{ date | day }}. Ein leeres Feld bedeutet: nicht geprüft.</td>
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
      <td {% if cell %}fill="{% if cell[-1].verdict == 'pass' and cell[-1].failed_musts %}incomplete{% else %}{{ cell[-1].verdict }}{% endif %}"{% endif %}>
        {% for entry in cell %}
        <b>{{ words.overall[entry.verdict] }}</b>{% for remark in entry.remarks %}<br/>{{ remark }}{% endfor %}<br/>{{ entry.date | day }}, {% if entry.at_bench %}Gerät{% else %}Adapter{% endif %}<br/>Nr. {{ entry.number or words.missing }}{% if not loop.last %}<br/>{% endif %}
        {% endfor %}
      </td>
      {% endfor %}
    </tr>
    {% endfor %}
  </table>
  {% endfor %}
</document>
