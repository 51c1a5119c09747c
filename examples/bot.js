// A skipper in JavaScript: racesim race "exec:node bot.js" cover
// It tacks when the mark lies more than 30° from the wind, on the side that it is sailing away from.
"use strict";

const TACK_AT_DEG = 30;

function decide({ me, mark, wind_deg: windDeg, leg_kind: legKind = "beat" }) {
  if (mark === null || me.tacking || legKind !== "beat") return { order: "hold" }; // the helm sails her
  const toMarkDeg = (Math.atan2(mark[0] - me.x_m, mark[1] - me.y_m) * 180) / Math.PI;
  const side = me.tack === "starboard" ? 1 : -1;
  if (side * (toMarkDeg - windDeg) > TACK_AT_DEG) {
    return { order: "tack", note: "the other tack points nearer" };
  }
  return { order: "hold" };
}

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    const message = JSON.parse(line);
    if (message.type === "decide") console.log(JSON.stringify(decide(message.seen))); // it flushes
  });
