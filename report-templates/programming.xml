{# The one programming of a run with a setup, and the clocks that were measured. #}
<together>
  <h2 bookmark="">Programmierung und Uhren</h2>
  <table widths="28 72">
    <tr><td>Programmierung</td><td>
      {% if bench %}Von der prüfenden Person nach dem Programmierblatt, {% if bench.programmings > 1 %}{{ bench.programmings }}-mal{% else %}einmal{% endif %}.
      {% elif at_bench %}Von der prüfenden Person nach dem Programmierblatt.{% endif %}
      {% if sender.is_programmed %}Der Sender war laut Adapter vor dem Prüflauf programmiert.{% elif sender.kind and sender.kind != "manual" %}Der Sender erhielt den Schlüssel mit jeder Meldung.{% endif %}
      {% if receiver.is_programmed %}Der Empfänger war laut Adapter vor dem Prüflauf programmiert.{% elif receiver.kind and receiver.kind != "manual" %}Der Empfänger erhielt sie zu Beginn vom Prüfprogramm.{% endif %}
    </td></tr>
    <tr><td>Adressen mit Schlüssel</td><td><e>{{ setup.addresses | join(sep=", ") }}{% if setup.unlisted_addresses %} und {{ setup.unlisted_addresses }} weitere{% endif %}</e></td></tr>
    {% if setup.text_ric %}<tr><td>Text-RIC</td><td><e>{{ setup.text_ric }}</e></td></tr>{% endif %}
    <tr><td>Schlüssel</td><td>{% if setup.has_own_keys %}Eigene Schlüssel, die dieses Protokoll nicht enthält{% else %}Die öffentlichen Musterschlüssel des Prüfprogramms{% endif %}</td></tr>
    {% if receiver.kind %}
    <tr><td>Frist</td><td><e>{% if setup.expiry_seconds %}{{ setup.expiry_seconds | duration }}, danach {{ words.on_expired[setup.on_expired] }}{% else %}Prüfung ausgeschaltet{% endif %}</e></td></tr>
    <tr><td>Gleiche Meldungen</td><td><e>{% if setup.duplicate_seconds %}{{ setup.duplicate_seconds | duration }} lang{% else %}nicht{% endif %} unterdrückt</e></td></tr>
    <tr><td>Zeit-RIC</td><td><e>{{ setup.time_ric or "keine" }}</e></td></tr>
    {% if setup.lock_word %}<tr><td>Sperrwort</td><td><e>{{ setup.lock_word }}</e></td></tr>{% endif %}
    {% if setup.has_password %}<tr><td>Sirenenpasswort</td><td><e>eingerichtet</e></td></tr>{% endif %}
    {% if not at_bench %}
    <tr><td>Vom Adapter gemeldet</td><td>{% if is_siren %}Ansteuerung der Sirene{% else %}Alarm{% endif %}{% if display_observed %}, {% if is_siren %}Text{% else %}Anzeige{% endif %}{% endif %}{% if warnings_observed and not is_siren %}, Warnungen{% endif %}{% if not setup.has_wearer %}. Eine Rückfrage zur Uhrzeit konnte niemand bestätigen.{% endif %}</td></tr>
    {% endif %}
    {% endif %}
    {% for clock in setup.clocks %}<tr><td>Uhr des {{ words.roles[clock.role] }}s</td><td>{{ clock.text }}</td></tr>{% endfor %}
    {% if setup.left %}<tr><td>Zustand am Ende</td><td>{{ setup.left | join(sep=" ") }}</td></tr>{% endif %}
  </table>
</together>
