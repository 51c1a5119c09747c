"""A skipper that imports nothing of racesim: `racesim race "exec:python3 bot.py" cover`.

It tacks when the mark lies more than 30° from the wind, on the side that it is sailing away from.
"""

import json
import math
import sys
from typing import Any

TACK_AT_DEG = 30


def decide(seen: dict[str, Any]) -> dict[str, str]:
    me, mark = seen["me"], seen["mark"]
    if mark is None or me["tacking"] or seen.get("leg_kind", "beat") != "beat":
        return {"order": "hold"}  # the helm sails her
    to_mark_deg = math.degrees(math.atan2(mark[0] - me["x_m"], mark[1] - me["y_m"]))
    side = 1 if me["tack"] == "starboard" else -1
    if side * (to_mark_deg - seen["wind_deg"]) > TACK_AT_DEG:
        return {"order": "tack", "note": "the other tack points nearer"}
    return {"order": "hold"}


for line in sys.stdin:
    message = json.loads(line)
    if message["type"] == "decide":
        print(json.dumps(decide(message["seen"])), flush=True)
