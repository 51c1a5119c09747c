"""The coach: one pipeline for the beat, the full race and real races.

positions   what a tactician would notice at a moment (`positions`), and why an order
            is the best there (`reasons`)
values      the chance to win (`values`), what each order cost (`losses`), and what can be
            measured without a forecast (`measures`)
findings    each mistake, as data (`findings`; from GPS tracks, `track_findings`)
words       findings, advice and the race as a whole, in English (`words`)

`advice` runs it for one moment, and `review` for a whole race. `tables` and `page` lay that out.
"""
