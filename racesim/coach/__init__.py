"""The coach: one pipeline for the beat, the full race and real races.

positions   what a tactician would notice at a moment (`positions`), why an order is the best
            there (`reasons`), and the patterns that the boats make (`story`)
values      the chance to win (`values`), what each order cost (`losses`), where a line of play
            leads (`lines`), and what needs no forecast (`measures`, `starts`, `drills`)
findings    each mistake, as data (`findings`): in a full race by `suspects` and `leg_findings`,
            and from GPS tracks by `track_findings`
words       findings and advice in English (`words`), and the race as a whole (`summary`)

`advice` and `analysis` run it for one moment, and `review` for a whole race. `tables` and `page`
lay that out.
"""
