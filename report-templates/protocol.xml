{# The frame of the test report and its first page. docs/test-report.md describes the markup. #}
<document title="IOP-Protokoll BOSKRYPT {{ details.number }}">
  <header>
    <table widths="45 55" size="8">
      <tr>
        <td colour="muted">IOP-Protokoll nach BOSKRYPT Teil 3</td>
        <td colour="muted" align="right">Nr. <e>{{ (details.number or words.missing) | truncate(length=48) }}</e></td>
      </tr>
      <tr><td span="2" line="" size="1"/></tr>
    </table>
  </header>
  <footer>
    <table widths="80 20" size="8">
      <tr>
        <td line="" colour="muted">Eigenerklärung des Herstellers</td>
        <td line="" colour="muted" align="right">Seite <page/> von <pages/></td>
      </tr>
    </table>
  </footer>

  {% if has_logo %}<logo/>{% endif %}
  <title bookmark="">IOP-Protokoll</title>
  <p>Prüfung der Interoperabilität nach BOSKRYPT Teil 3, Verfahren zur Verschlüsselung von Textmeldungen</p>
  <table widths="28 72">
    <tr><td>Protokoll Nr.</td><td><e>{{ details.number or words.missing }}</e></td></tr>
    <tr><td>Prüfzeitraum</td><td><e>{{ from | day }}{% if to != from %} bis {{ to | day }}{% endif %}</e></td></tr>
    <tr><td>Prüfort</td><td><e>{{ details.place or words.missing }}</e></td></tr>
    <tr><td>Prüfer/Prüferin</td><td>{% for tester in details.testers %}<e>{{ tester }}</e>{% if not loop.last %}<br/>{% endif %}{% else %}<e>{{ words.missing }}</e>{% endfor %}</td></tr>
    <tr><td>Sender</td><td><e>{% if sender.reference_only %}{{ words.reference }}{% else %}{{ details.sender.name or words.missing }}{% endif %}</e>{% set side = sender %}{% include "adapter.xml" %}</td></tr>
    <tr><td>Empfänger</td><td><e>{% if receiver.reference_only %}{{ words.reference }}{% else %}{{ details.receiver.name or words.missing }}{% endif %}</e>{% set side = receiver %}{% include "adapter.xml" %}</td></tr>
    <tr><td>Prüftiefe</td><td><e>{{ depth }}</e></td></tr>
  </table>

  <verdict/>

  <h2>Art der Prüfung</h2>
  <p>
    {% if is_self_test %}
      Das Prüfprogramm hat seine eigene Referenzimplementierung geprüft.
    {% elif is_pair and is_one_product %}
      Geprüft wurde ein Produkt gegen sich selbst, nicht gegen das eines anderen Herstellers. Jeder Geheimtext wurde zusätzlich mit der Referenzimplementierung geprüft.
    {% elif is_pair %}
      Geprüft wurden zwei Produkte gegeneinander. Der Empfänger erhielt, was der Sender erzeugt hat.
      {% if tests_with_given_messages %}In Test {{ tests_with_given_messages | join(sep=", ") }} erhielt er Meldungen, die das Prüfprogramm erzeugt hat; sie sind dort gekennzeichnet.{% endif %}
    {% elif sender.kind or receiver.kind %}
      Geprüft wurde gegen die Referenzimplementierung von boskrypt-iop {{ version }}, nicht gegen das Produkt eines anderen Herstellers.
    {% else %}
      Es konnte kein Sender und kein Empfänger angesprochen werden.
    {% endif %}
    {% if setup %}Die Programmierung des Prüflings steht unter „Programmierung und Uhren“. Sie galt{% if modes_used | length > 1 %} bis auf den Betriebsmodus{% endif %} für alle Tests.{% endif %}
    {% if not at_bench and (sender.is_programmed or receiver.is_programmed) %}
      Die Prüfung lief über Adapter{% if receiver.kind %} und {{ pace }}{% else %}; der Sender lief mit seiner eigenen Uhr, der Referenzempfänger mit simulierter Zeit{% endif %}.
      Was der Prüfling getan hat, hat sein Adapter gemeldet. Das Prüfprogramm hat es nicht selbst beobachtet.
    {% elif not at_bench %}
      Die Prüfung lief über Software-Adapter und {{ pace }}. Funkstrecke, Tonsignal und die Anzeige eines Geräts hat das Prüfprogramm nicht beobachtet.
    {% else %}
      {% if sender.kind == "manual" %}Der Sender war ein reales Gerät; seine Geheimtexte stammen aus der Funkauswertung, die die prüfende Person aufgebaut hat.{% endif %}
      {% if receiver.kind == "manual" %}
        {% if is_siren %}Der Empfänger war ein realer Sirenensteuerempfänger. Die prüfende Person hat beobachtet und eingegeben, ob er die Sirene ansteuert. Den entschlüsselten Text hat sie nicht gesehen.
        {% else %}Der Empfänger war ein reales Gerät; Alarm und Anzeige hat die prüfende Person beobachtet und eingegeben.{% endif %}
        {% if clock_was_read %}Seine Uhr hat sie abgelesen.{% elif clock_was_probed %}Seine Uhr wurde nicht abgelesen, sondern mit Uhrproben bestimmt.{% endif %}
      {% endif %}
      {% if sender.kind == "adapter" %}Der Sender war über einen Software-Adapter angebunden.{% endif %}
      {% if receiver.kind == "adapter" %}Der Empfänger war über einen Software-Adapter angebunden, {{ pace }}.{% endif %}
      {% if receiver.reference_only %}Der Empfänger war die Referenzimplementierung, mit simulierter Zeit.{% endif %}
      {% if mistimed %}<b>Der Abstand der Meldungen weicht von Teil 3 ab in Test {{ mistimed | join(sep=" und ") }}.</b>{% endif %}
    {% endif %}
    {% if decoder_only %}Auf der Empfangsseite stand nur ein Dekoder zur Verfügung, kein vollständiger Empfänger.{% endif %}
  </p>
  <p>Dieses Protokoll ist eine Eigenerklärung des Herstellers (Teil 1 A5). Es ist keine Zulassung und keine Prüfung durch eine Behörde oder Prüfstelle.</p>
  <p>Die Aufzeichnung des Prüflaufs ist diesem PDF als Anlage beigefügt. Der Befehl <e>boskrypt-iop verify</e> prüft, ob sie die Angaben auf diesen Seiten stützt.</p>

  {% include "setup.xml" %}
  {% include "limits.xml" %}

  <space height="8"/>
  {% for test in tests %}{% include "test.xml" %}{% endfor %}

  <pagebreak/>
  {% include "summary.xml" %}

  <pagebreak/>
  {% include "annex.xml" %}
</document>
