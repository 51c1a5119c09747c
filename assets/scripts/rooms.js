// Asking the server for a room, and remembering the secret that holds a seat in it.

/** A browser may refuse to store anything. A seat then lasts until the page is left. */
export const memory = {
  get(key) {
    try {
      return localStorage.getItem(`racesim ${key}`);
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      localStorage.setItem(`racesim ${key}`, value);
    } catch {}
  },
};

/** Goes there, or else returns why not. The secret travels after "#", which no server sees. */
export async function openRoom(wish) {
  try {
    const answer = await fetch("rooms", { method: "POST", body: JSON.stringify(wish) });
    if (!answer.ok) return await answer.text();
    const { room, secret } = await answer.json();
    location.href = `match-${room}#${secret}`;
    return "";
  } catch {
    return "The server does not answer.";
  }
}

/** It takes the secret out of the address, so that the link can be sent to anyone. */
export function secretOf(room) {
  const given = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
  if (!/^[0-9a-f]{32}$/.test(given) || memory.get(room)) return memory.get(room) ?? "";
  memory.set(room, given);
  return given;
}

export const newSecret = () =>
  [...crypto.getRandomValues(new Uint8Array(16))]
    .map((each) => each.toString(16).padStart(2, "0"))
    .join("");
