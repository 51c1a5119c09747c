// The card over a room's water: who is waited for, the briefing, the result, or what went wrong.
import { byId, element, fill, labelled } from "./dom.js";

export function showCard(connection) {
  const card = cardOf(connection);
  byId("card").hidden = !card;
  if (!card) return;
  const { room, frame } = connection.state ?? {};
  const { heading, lines = [], rows = [], ready = "", isOver = false } = card;
  const isOpen = Boolean(room?.has_a_free_seat && !connection.farewell);
  byId("card").className = frame ? "" : "alone";
  fill(byId("heading"), heading);
  fill(byId("lines"), [...lines, room?.trouble, connection.refusal].filter(Boolean), (all) =>
    all.map((line) => element("p", "", line)),
  );
  fill(byId("rows"), rows, labelled);
  fill(byId("ready"), ready);
  byId("ready").hidden = !ready || !connection.member || connection.member.is_ready;
  byId("invite").hidden = !(isOpen && connection.member);
  byId("seating").hidden = !(isOpen && !connection.member);
  byId("review").hidden = !(isOver && room?.kept_as);
  byId("home").hidden = !isOver;
}

function cardOf({ state, member, farewell }) {
  if (farewell) return { heading: farewell, isOver: true };
  if (!state) return { heading: "Connecting" };
  const { room, frame } = state;
  if (room.preparing) return { heading: `${room.preparing}…` };
  const readiness = room.is_together ? room.members.map(readinessOf) : [];
  if (room.has_a_free_seat) {
    const invited = `${room.members[0].name} invites you to race`;
    const lines = [`${room.title}. The first to take the other seat races, and anyone else watches.`];
    return { heading: member ? "Send this link to a friend" : invited, lines };
  }
  if (!frame) {
    const heading = room.members.map((each) => each.name).join(" v ");
    return { heading: room.is_together ? heading : room.title, lines: readiness, ready: "Ready" };
  }
  if (frame.result) {
    const lines = room.members.some((each) => each.is_ready || !each.is_here) ? readiness : [];
    const ready = room.is_together ? "Race again" : "Next race";
    return { heading: frame.result.title, rows: frame.result.rows, lines, ready, isOver: true };
  }
  if (!frame.countdown_s) return null;
  const heading = `Get ready: ${Math.ceil(frame.countdown_s)}`;
  return { heading, lines: frame.briefing, ready: room.is_together ? "" : "Start now" };
}

const readinessOf = ({ name, is_here: isHere, is_ready: isReady }) =>
  `${name} is ${isHere ? (isReady ? "ready" : "not ready yet") : "away"}.`;
