"""A match on the server: its people and watchers, and its races, one after another."""

import asyncio
import secrets
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import msgspec

from racesim import progress
from racesim.controller.live import LiveController, Session
from racesim.controller.setup import RaceSetup
from racesim.controller.steering import ON_KEYS, Steering
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.web import wire
from racesim.web.messages import Lean, Order, Press, Release, Sit, Switch
from racesim.web.outbox import Outbox, changes
from racesim.web.shelf import Shelf

TICK_S = 0.1
_TICKS_TO_AN_AIR, _TICKS_WHEN_IDLE = 5, 10
_LONGEST_TICK_S = 0.3  # after a stall, the race resumes where it was
_WAITS_ALONE_S, _WAITS_TOGETHER_S = 120, 900  # with none of its people there
_SEEDS = 2**53  # too many to search for the one that gives this wind
_ON_BUTTONS = ON_KEYS._replace(tack="Tack", ease="Ease", penalty="Penalty", helm="Helm")


@dataclass(eq=False)
class Member:
    """One who holds a secret: a person with a seat, or the maker of a race between skippers."""

    name: str
    secret: str = field(default_factory=partial(secrets.token_hex, 16))
    outbox: Outbox | None = None
    heard: int = 0
    """The number of the last order."""
    is_ready: bool = False
    wants_a_pause: bool = False
    has_the_assist: bool = True


class Room:
    """Only `run` touches the race. Whatever else would do so waits in the inbox for its tick."""

    def __init__(self, setup: RaceSetup, name: str, shelf: Shelf, hurry: float = 1.0) -> None:
        """With `hurry`, the clock runs so many times too fast."""
        self._setup, self._shelf, self._hurry = setup, shelf, hurry
        self._is_together = all(skipper.is_steered for skipper in setup.skippers)
        self.members = [Member(name or ("Player 1" if self._is_together else "human"))]
        self.members[0].is_ready = not self._is_together
        self._outboxes: dict[Outbox, Member | None] = {}
        self._inbox: deque[Callable[[], None]] = deque()
        self._unsaved: list[Race] = []
        # A watcher could tell a player, so between two people nobody has the coach.
        self._session = Session(has_a_coach=not self._is_together, save=self._unsaved.append)
        self._session.has_hinted = self._is_together
        self._race: LiveController | None = None
        self._coming: asyncio.Future[LiveController] | None = None
        self._races, self._kept_as, self._trouble = 0, "", ""
        self._state: wire.Plain = {}
        self._farewell: str | None = None

    def enter(self, outbox: Outbox, secret: str) -> None:
        """With no secret, as a watcher."""
        if (member := self._holder_of(secret)) is None and secret:
            raise InputError("That secret holds no seat in this match.")
        self._admit(outbox, member)

    def sit(self, outbox: Outbox, wish: Sit) -> None:
        if self._outboxes.get(outbox):
            raise InputError("You have a seat already.")
        if self._has_a_free_seat:
            self.members.append(Member(wish.name.strip() or "Player 2", wish.secret))
        if not (member := self._holder_of(wish.secret)):
            raise InputError("The seat is taken.")
        self._admit(outbox, member)

    def leave(self, outbox: Outbox) -> None:
        if (member := self._outboxes.pop(outbox, None)) and member.outbox is outbox:
            self._connect(member, None)

    def hear(self, outbox: Outbox, order: Order) -> None:
        if not (member := self._outboxes.get(outbox)) or member.outbox is not outbox:
            raise InputError("A watcher gives no orders.")
        if order.number > member.heard:
            member.heard = order.number
            self._inbox.append(partial(self._obey, member, order))

    def close(self, farewell: str) -> None:
        self._farewell = farewell

    async def run(self, phase: float) -> None:
        """Until it is closed or deserted. A race under way is then kept as far as it went.

        Its ticks keep that `phase`, as a share of a tick, so that rooms do not queue up together.
        """
        clock_s, ticks = asyncio.get_running_loop().time, 0
        last_s = attended_s = clock_s()
        due_s = TICK_S * (last_s // TICK_S - 1 + phase)
        waits_s = _WAITS_TOGETHER_S if self._is_together else _WAITS_ALONE_S
        try:
            while self._farewell is None:
                elapsed_s, last_s = min(clock_s() - last_s, _LONGEST_TICK_S), clock_s()
                await self._tick(self._hurry * elapsed_s, ticks := ticks + 1, due_s)
                if self._is_sailing or any(member.outbox for member in self.members):
                    attended_s = last_s
                elif last_s - attended_s > waits_s:
                    self.close("This match has closed, since its players left.")
                due_s += TICK_S * max((clock_s() - due_s) // TICK_S, 1)
                await asyncio.sleep(due_s - clock_s())
        finally:
            for outbox in self._outboxes:
                outbox.close(self._farewell or "The race broke off, through a fault in racesim.")
            if self._race:
                self._race.stop()
            await self._save()

    @property
    def _has_a_free_seat(self) -> bool:
        return self._is_together and len(self.members) < 2

    @property
    def _is_sailing(self) -> bool:
        return bool(self._race and not (self._race.recorded or self._race.paused))

    def _holder_of(self, secret: str) -> Member | None:
        is_given = partial(secrets.compare_digest, secret.encode(errors="replace"))
        return next((it for it in self.members if is_given(it.secret.encode())), None)

    def _steering_of(self, member: Member) -> Steering | None:
        """The first member has the first seat, whichever end that is in this race."""
        if not (self._race and self._race.steered):
            return None
        return self._race.steering[self._race.steered[self.members.index(member)]]

    def _admit(self, outbox: Outbox, member: Member | None) -> None:
        self._outboxes[outbox], outbox.needs_the_whole = member, True
        if member:
            if member.outbox:
                member.outbox.close("Your seat is open in another tab.")
            self._connect(member, outbox)

    def _connect(self, member: Member, outbox: Outbox | None) -> None:
        member.outbox = outbox
        self._inbox.append(partial(self._hand_over, member))

    def _hand_over(self, member: Member) -> None:
        """As a person comes or goes. Keys that were down are let go, and the helm has the boat."""
        if self._is_together and not member.outbox:
            member.wants_a_pause = False
        if steering := self._steering_of(member):
            steering.let_go()
            steering.key_names = _ON_BUTTONS
            if self._race and self._race.has_an_assist:
                steering.set_assist(member.has_the_assist or not member.outbox)

    def _obey(self, member: Member, order: Order) -> None:
        race, steering = self._race, self._steering_of(member)
        match order:
            case Press() if steering and order.move in steering.moves:
                steering.press(order.move, order.move)
            case Release() if steering:
                steering.release(order.move)
            case Lean() if steering:
                steering.lean(order.share)
            case Switch(what="ready") if not race or race.recorded:
                member.is_ready = True
            case Switch(what="pause"):
                member.wants_a_pause = not member.wants_a_pause
            case Switch(what="assist") if race and race.has_an_assist and steering:
                member.has_the_assist = not member.has_the_assist
                steering.set_assist(member.has_the_assist)
            case Switch() if race and not self._is_together:
                self._obey_the_only_member(race, order)

    def _obey_the_only_member(self, race: LiveController, order: Switch) -> None:
        match order.what:
            case "ready":
                race.start_now()
            case "coach":
                race.overlays.coach = not race.overlays.coach
            case "faster" | "slower":
                race.change_speed(1 if order.what == "faster" else -1)
            case "restart" if not self._coming:
                setup = race.restart()
                race.stop()
                self._prepare(setup)
            case "leave":
                self.close("You have left this race.")

    async def _tick(self, elapsed_s: float, ticks: int, due_s: float) -> None:
        has_news = bool(self._inbox or self._coming) or self._is_sailing
        while self._inbox:
            self._inbox.popleft()()
        await self._save()
        self._begin_when_ready()
        needs_the_whole = any(outbox.needs_the_whole for outbox in self._outboxes)
        if not (has_news or needs_the_whole or ticks % _TICKS_WHEN_IDLE == 0):
            return
        shown = {}
        if race := self._race:
            race.paused = not race.recorded and all(it.wants_a_pause for it in self.members)
            has_new_air = needs_the_whole or ticks % _TICKS_TO_AN_AIR == 0
            sail = partial(self._sail, race, elapsed_s, has_new_air)
            if race.may_be_slow and not self._is_together:
                shown = await asyncio.to_thread(sail)  # so that the other rooms need not wait
            else:
                with progress.drawing:
                    shown = sail()
        self._send(self._state | shown | {"room": self._news(), "clock_s": round(due_s, 3)})

    def _sail(self, race: LiveController, elapsed_s: float, has_new_air: bool) -> wire.Plain:
        race.advance(elapsed_s)
        for steering in race.steering.values() if race.paused or race.countdown_s else ():
            steering.forget_presses()
        if not self._outboxes:
            return {}
        air = {"air": wire.air_of(race.moment)} if has_new_air else {}
        return {"frame": wire.plain(race.frame())} | air

    def _begin_when_ready(self) -> None:
        if self._coming and self._coming.done():
            coming, self._coming = self._coming, None
            try:
                self._begin(coming.result())
            except InputError as error:
                self._trouble = str(error)
        are_ready = all(member.is_ready and member.outbox for member in self.members)
        if are_ready and not (self._coming or self._has_a_free_seat):
            self._prepare(self._next_setup())

    def _next_setup(self) -> RaceSetup:
        setup = self._race.next_race() if self._race else self._named(self._setup)
        if self._setup.second_try:
            return self._setup
        if self._race and self._is_together and setup.series.best_of == 1:
            setup = setup.swapped()  # as a longer match has already
        return replace(setup, seed=secrets.randbelow(_SEEDS))

    def _named(self, setup: RaceSetup) -> RaceSetup:
        names = (member.name for member in self.members)
        a, b = (replace(it, name=next(names)) if it.is_steered else it for it in setup.skippers)
        return replace(setup, skippers=(a, b))

    def _prepare(self, setup: RaceSetup) -> None:
        self._trouble = ""
        for member in self.members:
            member.is_ready = member.wants_a_pause = False

        def prepare() -> LiveController:
            self._shelf.require_room()
            return LiveController(setup, self._session)

        self._coming = asyncio.ensure_future(asyncio.to_thread(prepare))

    def _begin(self, race: LiveController) -> None:
        self._race, self._races, self._kept_as = race, self._races + 1, ""
        self._state = {"setting": wire.setting_of(race.moment)}
        for member in self.members:
            member.is_ready = False
            self._hand_over(member)
        for outbox in self._outboxes:
            outbox.needs_the_whole = True

    async def _save(self) -> None:
        while self._unsaved:
            try:
                self._kept_as = await asyncio.to_thread(self._shelf.keep, self._unsaved.pop(0))
            except InputError as error:
                progress.notify(f"warning: a race is not recorded ({error})")
                self._trouble = "The server could not keep this race."

    def _news(self) -> wire.Plain:
        race, task = self._race, progress.current_task()
        return {
            "title": self._setup.scenario.name,
            "number": self._races,
            "is_together": self._is_together,
            "has_a_free_seat": self._has_a_free_seat,
            "members": [self._news_of(member) for member in self.members],
            "watchers": list(self._outboxes.values()).count(None),
            "preparing": (task.label if task else "Rigging the boats") if self._coming else "",
            "has_an_assist": bool(race and race.has_an_assist),
            "coach_is_on": self._session.overlays.coach,
            "kept_as": self._kept_as,
            "trouble": self._trouble,
        }

    def _news_of(self, member: Member) -> wire.Plain:
        steering = self._steering_of(member)
        public = ("name", "heard", "is_ready", "wants_a_pause", "has_the_assist")
        return {name: getattr(member, name) for name in public} | {
            "is_here": bool(member.outbox),
            "seat": steering and steering.seat,
            "moves": steering.moves if steering else [],
        }

    def _send(self, state: wire.Plain) -> None:
        changed = msgspec.json.encode({"changes": changes(self._state, state)})
        self._state = state
        for outbox, member in self._outboxes.items():
            if not outbox.needs_the_whole:
                outbox.put(changed)
            elif "air" in state or not self._race:  # else it came while the race was being sailed
                outbox.needs_the_whole = False
                you = self.members.index(member) if member else None
                tracks = wire.tracks_of(self._race.moment) if self._race else []
                outbox.put(msgspec.json.encode({"whole": state, "you": you, "tracks": tracks}))
