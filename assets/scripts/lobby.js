// The form that makes a match, from what racesim/web/offers.py offers.
import { byId, element, fill } from "./dom.js";
import { memory, openRoom } from "./rooms.js";

const offers = JSON.parse(byId("wish").dataset.offers);
const choices = JSON.parse(memory.get("choices") ?? "{}");
const optionsOf = (titles) => Object.entries(titles).map(([name, title]) => ({ name, title }));
const ENDS = optionsOf({ a: "the pin (blue)", b: "the committee boat (yellow)" });
const SERIES = optionsOf({ 1: "one race", 3: "best of 3", 5: "best of 5", 7: "best of 7" });
const PACES = optionsOf({ 1: "real time", 2: "×2", 3: "×3", 5: "×5" });

/** Shows the rows of the chosen mode, and returns the wish that they make. */
function showTheForm() {
  const mode = choices.mode ?? "Race";
  const [rows, conditions] = [byId("rows"), byId("conditions")];
  [rows, conditions].forEach((each) => each.replaceChildren());
  const pick = (label, options, usual, parent = rows) => {
    const named = (name) => options.find((each) => each.name === name);
    const chosen = named(choices[label]) ?? named(usual) ?? options[0];
    const select = element("select", "", ...options.map((it) => new Option(it.title, it.name)));
    Object.assign(select, { name: label, value: chosen.name });
    parent.append(element("label", "", label, select, element("small", "", chosen.note ?? "")));
    return chosen;
  };

  const isADrill = mode === "Drills";
  const offered = offers.filter((each) => each.is_a_drill === isADrill);
  const offer = pick(isADrill ? "Drill" : "Scenario", offered);
  const wish = { type: "match", scenario: offer.name, skippers: ["human", "optimal"] };
  if (mode === "Race") {
    wish.skippers = ["human", pick("Opponent", offer.skippers).name];
    if (offer.has_ends && pick("Your end", ENDS).name === "b") wish.skippers.reverse();
  } else if (mode === "Watch") {
    wish.skippers = ["Boat A", "Boat B"].map((boat) => pick(boat, offer.skippers, "optimal").name);
  } else if (mode === "A friend") {
    Object.assign(wish, { skippers: ["human", "human"], speed: +pick("Pace", PACES, "3").name });
  }
  if (!isADrill) wish.best_of = +pick("Match", SERIES).name;
  wish.conditions = {};
  for (const [row, options] of Object.entries(offer.conditions)) {
    wish.conditions[row] = pick(row, options, null, conditions).name;
  }

  for (const each of byId("modes").children) each.className = each.innerText === mode ? "first" : "";
  byId("more").hidden = !conditions.children.length;
  byId("naming").hidden = mode === "Watch";
  fill(byId("start"), mode === "A friend" ? "Make a link" : "Start");
  return wish;
}

function remember(label, value) {
  choices[label] = value;
  memory.set("choices", JSON.stringify(choices));
  showTheForm();
}

for (const each of byId("modes").children) {
  each.addEventListener("click", () => remember("mode", each.innerText));
}
byId("wish").addEventListener("change", ({ target }) => {
  if (target.tagName !== "SELECT") return;
  remember(target.name, target.value);
  byId("wish").elements[target.name].focus();
});
byId("wish").addEventListener("submit", async (event) => {
  event.preventDefault();
  memory.set("name", byId("name").value);
  byId("start").disabled = true;
  fill(byId("trouble"), await openRoom({ ...showTheForm(), name: byId("name").value }));
  byId("start").disabled = false;
});
byId("races")?.addEventListener("click", ({ target }) => {
  target.closest("a")?.querySelector("small").append(" · the coach is reviewing it…");
});
byId("name").value = memory.get("name") ?? "";
showTheForm();
