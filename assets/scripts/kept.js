// The review of a race that a server keeps, which can be sailed again from any mistake.
import { byId, fill } from "./dom.js";
import { whereToTryAgain } from "./player.js";
import { openRoom } from "./rooms.js";

byId("retry").addEventListener("click", async ({ target }) => {
  const wish = { type: "retry", kept_as: target.dataset.kept, ...whereToTryAgain() };
  const refusal = await openRoom(wish);
  if (refusal) fill(byId("words"), refusal);
});
