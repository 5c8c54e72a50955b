{# What the receiver of `leg` did with the message of `event`, as far as that was observed, within a cell. #}
{% if leg.is_siren %}Sirene {% if not event.reaction.alarm %}nicht {% endif %}angesteuert{% elif event.reaction.alarm %}Alarm{% else %}kein Alarm{% endif %}
{%- for warning in event.reaction.warnings %}, {{ words.warnings[warning] }}{% endfor %}
{%- if event.could_ask and "confirm_time" not in event.reaction.warnings %}, keine {{ words.warnings.confirm_time }}{% endif %}
{% if event.reaction.display %}<br/>{% if receiver.kind == "manual" and event.reaction.display == event.starts_with %}beginnt mit {% endif %}<e>{{ event.reaction.display | truncate(length=400) }}</e>{% endif %}
