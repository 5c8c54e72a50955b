{# One IOP test. #}
{% set about = words.tests[test.number] %}
<together>
  {% if test.number == "1" %}<h1>Einzeltests</h1>{% endif %}
  <h2 bookmark="">Test {{ test.number }}: {{ about.title }}</h2>
  <table widths="20 80">
    <tr><td>Klassifizierung</td><td><e>{{ test.class or about.class }}</e></td></tr>
    <tr><td>Prüfziel</td><td>{% if is_siren and about.aim_of_siren %}{{ about.aim_of_siren }}{% else %}{{ about.aim }}{% endif %}</td></tr>
    {% if test.number == "10" and test.has_printed_ciphertexts %}<tr><td>Schlüssel aus Teil 3</td><td><e>{{ test_10_key }}</e></td></tr>{% endif %}
    {% if test.number == "12" and test.legs %}
      {% if index_keys %}
      <tr><td>Schlüsselanzahl</td><td><e>{{ index_keys }}, laut Angabe zum Empfänger</e></td></tr>
      <tr><td>Zuordnung</td><td><e>{% if index_map %}laut Angabe {{ index_map }}{% elif index_keys == 256 %}vollständig, jeder Index hat seinen Schlüssel{% else %}verkürzt, Index modulo {{ index_keys }}{% endif %}</e></td></tr>
      {% elif setup and setup.index_keys %}
      <tr><td>Schlüsselanzahl</td><td><e>{{ setup.index_keys }} in der Programmierung des Senders</e></td></tr>
      {% else %}
      <tr><td>Schlüsselanzahl</td><td><e>256 beim Referenzempfänger, ohne Projektion{% if sender.kind != "manual" and not sender.is_programmed %}; der Sender erhielt je Meldung den Schlüssel zum Index{% endif %}</e></td></tr>
      {% endif %}
    {% endif %}
    <tr><td>Ergebnis</td><td {% if test.status == "fail" %}colour="red"{% endif %}>
      <b>{{ words.status[test.status] }}</b>{% if test.status == "filtered" %}: {{ words.reasons.filtered }}{% elif test.reason %}: {{ words.reasons[test.reason] }}{% endif %}{% if test.reason_in_full %} ({{ test.reason_in_full }}){% endif %}
      {% if test.legs and receiver.kind == "manual" %}<br/>Von der prüfenden Person am Gerät beobachtet.{% elif test.legs and sender.kind == "manual" %}<br/>Von der prüfenden Person am Gerät beobachtet: die Geheimtexte des Senders.{% endif %}
    </td></tr>
    {% if test.legs and not (display_observed and warnings_observed) %}
    <tr><td>Nicht beobachtet</td><td>
      {% if test.status == "not_applicable" %}Die Meldungen unten wurden gesendet. Was beobachtet wurde, reicht für kein Ergebnis.
      {% elif is_siren and not display_observed %}Der entschlüsselte Text. Bewertet ist nur, ob die Sirene angesteuert wurde.
      {% elif warnings_observed %}Die Anzeige. Sie ist nicht bewertet.
      {% elif display_observed %}Die Warnungen des Empfängers. Sie sind nicht bewertet.
      {% else %}Anzeige und Warnungen. Bewertet ist nur der Alarm.{% endif %}
    </td></tr>
    {% endif %}
    {% if test.breakdown %}<tr><td>Ursache</td><td>{{ words.breakdowns[test.breakdown.kind] }}<br/><e>{{ test.breakdown.text }}</e></td></tr>{% endif %}
    {% if test.at_fault %}
    <tr><td>Fehler beim</td><td><e>{% for role in test.at_fault %}{{ words.roles[role] }}{% if not loop.last %} und beim {% endif %}{% endfor %}</e></td></tr>
    {% for diagnosis in test.diagnoses %}<tr><td>Diagnose</td><td>{% include "diagnosis.xml" %}</td></tr>
    {% else %}<tr><td>Diagnose</td><td>Das Prüfprogramm nennt keine Ursache. Die Abweichung ist unten markiert.</td></tr>
    {% endfor %}
    {% endif %}
    {% if test.cause_of_failure %}<tr><td>Ursache laut Prüfer</td><td><e>{{ test.cause_of_failure }}</e></td></tr>{% endif %}
    {% if test.lacks_radio_log %}<tr><td>Funkauswertung</td><td>Liegt nicht vor. Die Tabelle nennt die Geheimtexte so, wie {% if sender.kind %}der Adapter des Senders sie gemeldet{% else %}das Prüfprogramm sie erzeugt{% endif %} hat.</td></tr>{% endif %}
    {% if test.lacks_photo %}<tr><td>Foto der Anzeige</td><td>Liegt nicht vor.</td></tr>{% endif %}
    {% for note in test.notes %}<tr><td>Hinweis</td><td>{{ words.notes[note] }}</td></tr>{% endfor %}
    {% if test.earlier_attempts %}
    <tr><td>Wiederholung</td><td>Gewertet ist Durchgang {{ (test.earlier_attempts | length) + 1 }}.{% if test.repeated_for_new_software %} Der Test wurde nach einer Änderung der Software wiederholt.{% endif %}
      {% for attempt in test.attempts_with_causes %}<br/>Durchgang {{ loop.index }}: <e>{{ words.status[attempt.verdict] }}</e>, Grund der Wiederholung: <e>{{ attempt.cause or words.missing }}</e>{% endfor %}</td></tr>
    {% endif %}
  </table>
{# The first table stays with the heading, and each further one stays in one piece. #}
{% for leg in test.legs %}
{% if not loop.first %}</together><together>{% endif %}
<table widths="44 21 35" grid="" size="8">
  <tr heading="">
    <td>Gesendet ({% if not leg.sender_under_test %}Referenz{% elif leg.has_only_our_messages %}Prüfprogramm{% else %}Prüfling{% endif %})</td>
    <td>Erwartet</td>
    <td>Beobachtet ({% if not leg.receiver_under_test %}Referenz{% else %}Prüfling{% endif %})</td>
  </tr>
  {% set is_held = setup and leg.receiver_under_test %}
  {% set is_simulated = receiver.kind != "manual" and not (leg.receiver_under_test and in_real_time) %}
  {% set has_stamped_gaps = setup and sender.kind == "manual" and not leg.receiver_under_test and test.number == "4" %}
  {% if is_held and test.number in ["4", "5", "11"] %}
  <tr><td span="3" colour="muted">
    Unterdrückung gleicher Meldungen <e>{{ setup.duplicate_seconds | duration }}</e>
    {%- if test.number == "5" and setup.expiry_seconds %}, Frist <e>{{ setup.expiry_seconds | duration }}</e>, danach <e>{{ words.on_expired[setup.on_expired] }}</e>{% endif %}
  </td></tr>
  {% endif %}
  {% for event in leg.events %}
    {% if event.event == "programmed" and is_held %}
    <tr><td span="3" colour="muted">Betriebsmodus umgestellt auf <e>{{ words.modes[event.mode] }}</e></td></tr>
    {% elif event.event == "programmed" and test.number in ["4", "5", "9", "10", "11"] %}
    <tr><td span="3" colour="muted">
      {% if receiver.kind != "manual" %}Empfängeruhr gestellt auf <e>{{ event.time | time }}</e>, {% endif %}Unterdrückung gleicher Meldungen <e>{{ event.duplicate_seconds | duration }}</e>
      {%- if test.number == "5" %}, Frist <e>{{ event.expiry_seconds | duration }}</e>, danach <e>{{ words.on_expired[event.on_expired] }}</e>{% endif %}
    </td></tr>
    {% elif event.event == "programmed" and event.lock_word %}
    <tr><td span="3" colour="muted">Sperrwort <e>{{ event.lock_word }}</e> programmiert</td></tr>
    {% elif event.event == "waited" %}
    <tr><td span="3" colour="muted" size="7">Wartezeit {{ event.seconds | duration }}{% if event.skipped %}, übersprungen; Teil 3 verlangt sie nicht{% elif has_stamped_gaps %}, laut den Zeitstempeln{% elif is_simulated %}, simuliert{% endif %}</td></tr>
    {% elif event.event == "paused" %}
    <tr><td span="3" colour="muted" size="7">Pause von {{ event.seconds | duration }}, damit frühere Meldungen nicht nachwirken{% if is_simulated %}, simuliert{% endif %}</td></tr>
    {% elif event.event == "confirmed" %}
    <tr><td span="3" colour="muted" size="7">{% if receiver.kind == "manual" %}Die prüfende Person wurde aufgefordert, die neue Zeit am Gerät zu bestätigen.{% else %}Der Adapter hat die neue Zeit bestätigt.{% endif %}</td></tr>
    {% elif event.event == "clock_measured" %}
    <tr><td span="3" colour="muted">Uhr des {{ words.roles[event.role] }}s: {{ event.text }}</td></tr>
    {% elif event.event == "probe" %}
    <tr>
      <td size="7"><e>{{ event.text }}</e>{% if event.purpose == "clock" and event.time %}<br/>Zeitstempel <e>{{ event.time | time(seconds=1) }}</e>{% endif %}{% if leg.sender_under_test %}<br/>vom Prüfprogramm erzeugt{% endif %}</td>
      <td size="7">{{ words.purposes[event.purpose] }}</td>
      <td size="7">{% include "reaction.xml" %}</td>
    </tr>
    {% elif event.event == "message" %}
    <tr>
      <td {% if event.fault and event.fault[0] == "sender" %}fill="fail"{% endif %}>
        <e>{{ event.text }}</e>
        {% if event.is_ours and leg.sender_under_test and not leg.has_only_our_messages %}<br/>vom Prüfprogramm erzeugt{% endif %}
        {% if test.number == "12" %}<br/>Index <e>{{ event.key_index }}</e>{% endif %}
        {% if event.real_offset and (event.offset or test.number == "5") %}<br/>Zeitversatz <e>{{ event.real_offset }}</e> zur {% if is_held and setup.has_measured_receiver %}gemessenen {% elif is_held %}angenommenen {% endif %}Empfängeruhr
        {% elif event.offset %}<br/>Zeitversatz {% if at_bench or setup %}laut Plan {% endif %}<e>{% if event.offset > 0 %}+{% endif %}{{ event.offset | duration }}</e>{% endif %}
        {% if event.message and (test.number in ["4", "10", "11"] or event.fault) %}
          <br/>Geheimtext{% if event.recomputed %} <b>neu berechnet</b> (in der vorliegenden Fassung von Teil 3 fehlerhaft){% elif event.given %} nach Teil 3{% endif %}, {{ event.message_length }} Zeichen{% if event.cut and event.is_printed_cut %} nach der Kürzung um {{ event.cut }}{% elif event.cut %}, {% if not event.is_ours %}vom Prüfprogramm {% endif %}um {{ event.cut }} gekürzt gesendet{% endif %}{% if event.attempts > 1 and leg.sender_under_test %}, nach {{ event.attempts - 1 }} {% if event.attempts > 2 %}Auslösungen{% else %}Auslösung{% endif %} ohne {% if test.number == "11" %}neue Länge{% else %}neuen Geheimtext{% endif %}{% endif %}:
          <br/><e>{{ event.message }}</e>
        {% endif %}
        {% if event.fault and event.fault[0] == "sender" %}<br/><b colour="red">Abweichung: {{ words.aspects[event.fault[1]] }}</b>{% endif %}
      </td>
      <td>
        {% if leg.is_siren %}{{ words.expected_of_siren[event.expect] }}
        {% elif not leg.shows_text and event.expect in ["alarm", "start"] %}Alarm
        {% else %}{{ words.expected[event.expect] }}{% if event.starts_with %} <e>{{ event.starts_with }}</e>{% endif %}{% endif %}
      </td>
      <td {% if event.fault and event.fault[0] == "receiver" %}fill="fail"{% endif %}>
        {% if event.reaction %}
          {% include "reaction.xml" %}
          {% if event.fault and event.fault[0] == "receiver" %}<br/><b colour="red">Abweichung: {{ words.aspects[event.fault[1]] }}</b>{% endif %}
        {% else %}entfällt, da keine Meldung entstand{% endif %}
      </td>
    </tr>
    {% elif event.event == "clock_probed" %}
    <tr>
      <td span="2" align="right">{% if not event.wanted %}Uhrzeit nicht bewertet{% else %}Uhr soll {% if event.unchanged %}unverändert weiterlaufen{% else %}gestellt sein{% endif %}: <e>{{ event.wanted | time }}</e>{% endif %}</td>
      <td {% if not event.passed %}fill="fail"{% endif %}>Nicht abgelesen. Die Fristprüfung passt {% if event.found %}zu <e>{{ event.found | time }}</e>{% else %}zu keiner der geprüften Uhrzeiten{% endif %}{% if not event.passed %}<br/><b colour="red">Abweichung: {{ words.aspects.clock }}</b>{% endif %}</td>
    </tr>
    {% elif event.event == "clock" %}
    <tr>
      <td span="2" align="right">{% if not event.wanted %}Uhrzeit nicht bewertet{% else %}Uhr soll {% if event.unchanged %}unverändert weiterlaufen{% else %}gestellt sein{% endif %}: <e>{{ event.wanted | time }}</e>{% endif %}</td>
      <td {% if not event.passed %}fill="fail"{% endif %}>{% if event.as_read %}abgelesen: <e>{{ event.as_read }}</e><br/>entspricht <e>{{ event.got | time }}</e>{% else %}<e>{{ event.got | time(seconds=1) }}</e>{% endif %}{% if not event.passed %}<br/><b colour="red">Abweichung: {{ words.aspects.clock }}</b>{% endif %}</td>
    </tr>
    {% endif %}
  {% endfor %}
</table>
{% endfor %}
</together>

{% set shows_how_met = test.status == "pass" and (test.how_met or test.class == "B") %}
{% if shows_how_met or test.remark %}
<table widths="20 80">
  {% if shows_how_met %}<tr><td>Art der Erfüllung</td><td><e>{{ test.how_met or words.missing }}</e></td></tr>{% endif %}
  {% if test.remark %}<tr><td>Bemerkung</td><td><e>{{ test.remark }}</e></td></tr>{% endif %}
</table>
{% endif %}
{% if test.photos %}
<together>
  <p size="8" colour="muted">{% if test.photos | length > 1 %}Fotos{% else %}Foto{% endif %} zu Test {{ test.number }}</p>
  <photos>{% for photo in test.photos %}<photo name="{{ photo }}"/>{% endfor %}</photos>
  {% for caption in test.captions %}<p size="8">{% if test.photos | length > 1 %}Foto {{ caption.photo }}: {% endif %}<e>{{ caption.text }}</e></p>{% endfor %}
</together>
{% endif %}
