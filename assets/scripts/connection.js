// The socket to a room. It connects again when it drops, and sends each order until it is heard.
import { memory, newSecret, secretOf } from "./rooms.js";

const FAREWELL = 4000;
const QUIET_MS = 1800; // the server sends something every second
const DEAD_MS = 4000;
const RETRY_MS = 500;

/** With the changes that racesim/web/outbox.py finds. What has not changed is shared. */
function patched(old, changes) {
  const isNested = (value) => value !== null && typeof value === "object";
  if (!isNested(old) || !isNested(changes) || Array.isArray(changes)) return changes;
  const made = Array.isArray(old) ? [...old] : { ...old };
  for (const [key, each] of Object.entries(changes)) made[key] = patched(old[key], each);
  return made;
}

export class Connection {
  state = null;
  /** This page's place among the room's members, or null for a watcher. */
  you = null;
  /** Why it is over for good, if it is. */
  farewell = "";
  refusal = "";
  #room = location.pathname.split("match-").at(-1);
  #secret = secretOf(this.#room);
  #wantsToSit = null;
  #socket = null;
  #isGreeted = false;
  #heardMs = 0;
  #triedMs = 0;
  #number = 0;
  #unheard = [];

  /** `onNews` is given each message, and nothing if only the connection's health has changed. */
  constructor(onNews) {
    this.onNews = onNews;
    this.#connect();
    setInterval(() => this.#watch(), RETRY_MS);
  }

  get isQuiet() {
    return performance.now() - this.#heardMs > QUIET_MS;
  }

  get member() {
    return this.state?.room.members[this.you];
  }

  /** The orders that the server has yet to act on. */
  get unheard() {
    return this.#unheard;
  }

  order(order) {
    if (!this.member) return;
    const last = this.#unheard.at(-1);
    if (!this.#isGreeted && order.type === "lean" && last?.type === "lean") this.#unheard.pop();
    this.#unheard.push({ ...order, number: ++this.#number });
    if (this.#isGreeted) this.#send(this.#unheard.at(-1));
  }

  sit(name) {
    this.#wantsToSit = { type: "sit", secret: this.#wantsToSit?.secret ?? newSecret(), name };
    this.#send(this.#wantsToSit);
  }

  #send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #connect() {
    if (this.#socket) Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    const address = new URL(`socket-${this.#room}`, location.href);
    address.protocol = address.protocol.replace("http", "ws");
    [this.#socket, this.#isGreeted] = [new WebSocket(address), false];
    this.#triedMs = performance.now();
    this.#socket.onopen = () => {
      this.#send({ type: "hello", secret: this.#secret });
      if (this.#wantsToSit) this.#send(this.#wantsToSit);
    };
    this.#socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    this.#socket.onclose = ({ code, reason }) => {
      this.#isGreeted = false;
      if (code === FAREWELL) this.farewell = reason;
      this.onNews();
    };
  }

  #watch() {
    if (this.farewell) return;
    const isDead = performance.now() - Math.max(this.#heardMs, this.#triedMs) > DEAD_MS;
    if (isDead || this.#socket.readyState === WebSocket.CLOSED) this.#connect();
    if (this.isQuiet) this.onNews();
  }

  #hear(message) {
    this.#heardMs = performance.now();
    if (message.refused) [this.refusal, this.#wantsToSit] = [message.refused, null];
    else this.state = message.whole ?? patched(this.state, message.changes);
    if (message.whole) this.you = message.you;
    const heard = this.member?.heard ?? 0;
    this.#number = Math.max(this.#number, heard);
    this.#unheard = this.#unheard.filter((order) => order.number > heard);
    if (this.member && this.#wantsToSit) {
      memory.set(this.#room, (this.#secret = this.#wantsToSit.secret));
      this.#wantsToSit = null;
    }
    if (message.whole && !this.#isGreeted) {
      this.#isGreeted = true;
      for (const order of this.#unheard) this.#send(order);
    }
    this.onNews(message);
  }
}
