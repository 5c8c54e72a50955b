{# The sheet from which a product is programmed. No file of a user replaces it. #}
<document title="Programmierblatt BOSKRYPT">
  <footer>
    <table widths="80 20" size="8">
      <tr>
        <td line="" colour="muted">Programmierblatt von boskrypt-iop {{ version }}</td>
        <td line="" colour="muted" align="right">Seite <page/> von <pages/></td>
      </tr>
    </table>
  </footer>

  <title bookmark="">Programmierblatt</title>
  <p>Programmieren Sie den Prüfling einmal vor der BOSKRYPT-Prüfung so, wie es hier steht, und ändern Sie danach nichts mehr.</p>
  <table widths="1" grid="" size="9"><tr><td fill="incomplete">
    <b>Verbinden Sie den Sender über ein Kabel, oder arbeiten Sie in einem geschirmten Aufbau.</b> Ein Testalarm auf einer Betriebsfrequenz kann eine Feuerwehr alarmieren.
    {% if not has_own_keys %}Die Schlüssel auf diesem Blatt sind öffentlich. Löschen Sie sie nach der Prüfung.{% endif %}
  </td></tr></table>

  <h2>1. Adressen und Schlüssel (Sender und Empfänger)</h2>
  <p size="9">
    Lesen Sie die Schlüsseldatei {% if has_own_keys %}Ihres Setups{% else %}<e>keys.xml</e>{% endif %} ein{% if not has_own_keys %}, oder geben Sie die Schlüssel ohne Leerzeichen von Hand ein{% endif %}.
    Schalten Sie BOSKRYPT für jede dieser Adressen ein.
  </p>
  <table widths="4 13 15 68" grid="" size="7.5">
    <tr heading=""><td>OK</td><td>RIC</td><td>Verwendung</td><td>Schlüssel</td></tr>
    {% for row in rows %}
    <tr>
      <td/>
      <td><e>{{ row.ric }}-{{ row.sub }}</e></td>
      <td>{% if row.purpose == "first" %}<b>Test-RIC</b>{% elif row.purpose == "time" %}<b>Zeit-RIC</b>{% else %}Alarm{% endif %}</td>
      <td>{% if row.key %}<e>{{ row.key }}</e>{% else %}Ihr eigener Schlüssel aus der Schlüsseldatei{% endif %}</td>
    </tr>
    {% endfor %}
    {% if unlisted_keys %}<tr><td/><td span="3">Weitere Adressen, die nur in der Schlüsseldatei stehen: {{ unlisted_keys }}</td></tr>{% endif %}
    {% if text_ric %}
    <tr>
      <td/>
      <td><e>{{ text_ric }}</e></td>
      <td><b>Text-RIC</b></td>
      <td>{{ text_keys }} Schlüssel mit Index aus der Schlüsseldatei (dort Unteradresse E). Entfällt, wenn das Gerät keine schnelle Textalarmierung hat.</td>
    </tr>
    {% endif %}
  </table>
  <p size="8" colour="muted">Die Unteradressen A, B, C und D heißen bei manchen Herstellern Funktion 0 bis 3 oder 1 bis 4.</p>

  <together>
    <h2>2. Einstellungen des {% if is_siren %}Sirenensteuerempfängers{% else %}Empfängers{% endif %}</h2>
    <table widths="4 28 68" grid="" size="8.5">
      <tr heading=""><td size="7.5">OK</td><td>Einstellung</td><td>Wert</td></tr>
      <tr><td/><td>Betriebsmodus</td><td>{% if mode == "mixed" %}<b>Mischbetrieb</b> (verschlüsselte und unverschlüsselte Meldungen){% else %}<b>Nur verschlüsselt</b>{% endif %}</td></tr>
      <tr><td/><td>Verfristete Meldungen</td><td>
        {% if not expiry %}<b>Prüfung ausgeschaltet</b>
        {% else %}Nach <b>{{ expiry }}</b>:
          {% if is_siren %}<b>verwerfen</b>, die Sirene bleibt still
          {% elif on_expired == "warn" %}<b>Alarm mit Warnung</b>, der Text wird angezeigt
          {% elif on_expired == "silent" %}<b>stille Anzeige</b> des Textes mit Warnung, kein Alarm
          {% elif on_expired == "warning_only" %}<b>nur Warnung</b>, kein Text und kein Alarm
          {% else %}<b>verwerfen</b>, keine Anzeige und kein Alarm{% endif %}
        {% endif %}
      </td></tr>
      <tr><td/><td>Gleiche Meldungen</td><td>{% if duplicates %}<b>{{ duplicates }}</b> lang unterdrücken{% else %}<b>Nicht unterdrücken</b>{% endif %}</td></tr>
      <tr><td/><td>Zeittelegramme</td><td>{% if time_ric %}Auf RIC <e>{{ time_ric }}</e>, Unteradresse D, verschlüsselt annehmen{% else %}<b>Ausgeschaltet</b>{% endif %}</td></tr>
      <tr><td/><td>Sperrwort</td><td>{% if lock_word %}{% if has_own_keys %}<e>lock_word</e> aus Ihrem Setup{% else %}<e>{{ lock_word }}</e>{% endif %}<br/>Das Gerät darf zu Beginn nicht gesperrt sein. Entfällt, wenn es keine Sperre hat.{% else %}<b>Keines</b>{% endif %}</td></tr>
      {% if is_siren %}<tr><td/><td>Sirenenpasswort</td><td>{% if password and has_own_keys %}<e>password</e> aus Ihrem Setup{% elif password %}<e>{{ password }}</e>{% else %}<b>Keines</b>{% endif %}</td></tr>{% endif %}
      <tr><td/><td>Uhr</td><td>Datum und Uhrzeit richtig stellen, wenn das möglich ist</td></tr>
    </table>
  </together>

  <together>
    <h2>3. Einstellungen des Senders</h2>
    <table widths="4 28 68" grid="" size="8.5">
      <tr heading=""><td size="7.5">OK</td><td>Einstellung</td><td>Wert</td></tr>
      <tr><td/><td>Füllzeichen</td><td><b>Eingeschaltet</b>, mit zufälliger Anzahl</td></tr>
      <tr><td/><td>Alarmtext</td><td>Unverändert senden, ohne Zusätze wie Datum oder Einsatznummer</td></tr>
      <tr><td/><td>Wiederholungen</td><td><b>Keine</b>. Jeder Alarm geht genau einmal hinaus, auch mit demselben Text wie zuvor</td></tr>
      <tr><td/><td>Uhr</td><td>Datum, Uhrzeit und Zeitzone richtig stellen</td></tr>
    </table>
  </together>

  <together>
    <space height="36"/>
    <table widths="46 6 48" size="8">
      <tr><td line="">Gerät und Seriennummer</td><td/><td line="">Programmiert am, von</td></tr>
    </table>
  </together>
</document>
