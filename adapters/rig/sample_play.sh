#!/bin/sh
# Plays a WAV file into the sample pager, as `aplay` would play it into a transmitter.
[ -p sample-antenna ] || { echo "error: start sample_pager.py in this folder first" >&2; exit 1; }
exec cat "$1" >sample-antenna
