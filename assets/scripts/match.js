// A room's page. It draws the frames that the server sends, and sends it orders.
import { showCard } from "./card.js";
import { Connection } from "./connection.js";
import { byId, element, fill } from "./dom.js";
import { Feed } from "./feed.js";
import { sound } from "./horn.js";
import { drawMap } from "./map.js";
import { memory } from "./rooms.js";
import { Stage } from "./stage.js";
import { Tiller } from "./tiller.js";

const stage = new Stage(null);
const connection = new Connection(hear);
let feed = null;
let drawnMs = performance.now();

const hasSound = () => memory.get("sound") !== "off";

function hear(message) {
  const { state } = connection;
  if (message?.whole && state.frame) [feed, stage.setting] = [new Feed(message.tracks), state.setting];
  if (feed && (message?.whole || message?.changes)) feed.add(state);
  if (hasSound()) message?.changes?.frame?.signals?.forEach(sound);
  showCard(connection);
  if (state) showControls(state, connection.member);
}

function showControls({ room, frame, setting }, member) {
  const isSailing = Boolean(frame && !frame.result && !connection.farewell);
  const isInCharge = Boolean(member && frame && !room.is_together);
  byId("tiller").hidden = !(isSailing && member?.moves.length);
  for (const button of byId("tiller").children) button.disabled = !member?.moves.includes(button.id);
  byId("map").hidden = !setting?.has_legs;
  byId("pause").hidden = !(isSailing && member);
  byId("assist").hidden = !(member && room.has_an_assist);
  for (const id of ["coach", "slower", "faster", "restart"]) byId(id).hidden = !isInCharge;
  const switches = {
    ...{ pause: member?.wants_a_pause, assist: member?.has_the_assist, coach: room.coach_is_on },
    ...{ guides: stage.hasLines, sound: hasSound(), more: !byId("menu").hidden },
  };
  for (const [id, isOn] of Object.entries(switches)) byId(id).setAttribute("aria-pressed", !!isOn);
  const watchers = room.watchers ? `${room.watchers} watching` : "";
  fill(byId("pace"), [frame?.score, isSailing && frame.pace, watchers].filter(Boolean).join(" · "));
}

function onSwitch(what) {
  const actions = {
    in: () => stage.camera.zoom(1),
    out: () => stage.camera.zoom(-1),
    guides: () => (stage.hasLines = !stage.hasLines),
    sound: () => memory.set("sound", hasSound() ? "off" : "on"),
    more: () => (byId("menu").hidden = !byId("menu").hidden),
  };
  if (actions[what]) actions[what]();
  else connection.order({ type: "switch", what });
  if (what === "leave") location.href = "./";
  hear();
}

/** What this page must know of the connection and of the players, over the race's own banners. */
function notices({ room, frame }, member) {
  if (connection.farewell) return [];
  if (connection.isQuiet) return [`No connection. ${member ? "The helm has your boat. " : ""}Trying again…`];
  if (frame.result) return [];
  const others = room.members.filter((each) => each !== member && each.seat !== null);
  const askers = room.is_together && frame.pace !== "paused" ? room.members : [];
  return [
    ...others.filter((it) => !it.is_here).map((it) => `${it.name} is away, so the helm sails`),
    ...askers.filter((it) => it.wants_a_pause).map((it) => `${it.name} asks for a pause, which needs both`),
    ...(member ? frame.reminders : []),
  ];
}

/** The frame as this page's person sees it. An order is echoed before the server has heard it. */
function ownView(frame, member) {
  const seat = member?.seat ?? null;
  const pressed = connection.unheard.findLast((order) => order.type === "press");
  const echo = (boat) => (pressed ? `${pressed.move.replace("_", " ")}…` : boat.echo);
  const alerts = notices(connection.state, member).map((words) => ({ words, tone: "alert" }));
  return {
    ...frame,
    followed: seat ?? frame.followed,
    steered: seat === null ? [] : [seat],
    boats: frame.boats.map((boat) => ({ ...boat, echo: boat.seat === seat ? echo(boat) : "" })),
    banners: [...alerts, ...frame.banners],
  };
}

function showCoaching({ advice, chance, boats }) {
  fill(byId("advice"), advice, (cards) =>
    cards.map(({ seat, order, why, cost, is_urgent: isUrgent }) =>
      element("p", isUrgent ? "alert" : "", element("b", "", `${"AB"[seat]}: ${order}`), ` ${why}`, element("br"), cost),
    ),
  );
  byId("chance").hidden = chance === null;
  const share = Math.round(100 * chance);
  fill(byId("chance"), [`${share}%`, "chance to win", `${100 - share}%`], (parts) =>
    parts.map((part) => element("span", "", part)),
  );
  byId("chance").style.background = `linear-gradient(90deg, ${boats[0].ink} ${share}%, ${boats[1].ink} 0)`;
}

function redraw(nowMs) {
  requestAnimationFrame(redraw);
  const elapsedS = Math.min(Math.max(nowMs - drawnMs, 0), 250) / 1000;
  drawnMs = nowMs;
  if (!feed) return;
  const [frame, airs] = feed.now();
  showCoaching(frame);
  stage.show(ownView(frame, connection.member), airs, feed.tracks, elapsedS);
  if (stage.setting.has_legs) drawMap(byId("map"), stage.setting, frame, airs);
}

/** Only a page on HTTPS, or on this computer, is allowed to. */
const keepTheScreenAwake = () => navigator.wakeLock?.request().catch(() => {});

new Tiller((order) => connection.order(order), onSwitch);
byId("link").value = location.href;
byId("name").value = memory.get("name") ?? "";
byId("copy").addEventListener("click", () => {
  byId("link").select();
  if (document.execCommand("copy")) fill(byId("copy"), "Copied"); // the newer way needs HTTPS
});
byId("seating").addEventListener("submit", (event) => {
  event.preventDefault();
  memory.set("name", byId("name").value);
  connection.sit(byId("name").value);
});
byId("review").addEventListener("click", () => {
  fill(byId("review"), "Reviewing…");
  location.href = `race-${connection.state.room.kept_as}`;
});
byId("water").addEventListener("wheel", ({ deltaY }) => stage.camera.zoom(-Math.sign(deltaY)));
document.addEventListener("visibilitychange", keepTheScreenAwake);
keepTheScreenAwake();
requestAnimationFrame(redraw);
