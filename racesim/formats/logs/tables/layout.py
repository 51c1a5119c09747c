"""Putting a row's cells under their titles, for dialects in which they are not there already."""

from racesim.formats.logs.tables.columns import TitleRow

Row = list[str]


class Layout:
    def __init__(self, titles: TitleRow) -> None:
        self._titles, self._width = titles, len(titles.titles)
        self._place_of_channel: dict[str, int] = {}

    @property
    def is_sparse(self) -> bool:
        return bool(self._place_of_channel)

    def take_channels(self, row: Row) -> bool:
        """Whether it is the row in which a sparse Expedition log numbers its titles."""
        if self._titles.dialect != "Expedition" or "".join(row[1:2]).strip() != "0":
            return False
        channels = enumerate(row[2 : self._width], start=2)
        self._place_of_channel = {channel.strip(): place for place, channel in channels}
        return True

    def under_the_titles(self, row: Row) -> Row | None:
        """None if there is no telling which cell is under which."""
        titles, width, time = self._titles, self._width, self._titles.time.place
        if self._place_of_channel:
            return self._spread_out(row)
        if titles.dialect == "NDBC" and len(row) == width:
            minute = row[4] if titles.vanes[0].place > 4 else "00"
            row[0] = f"{row[0]}-{row[1]}-{row[2]} {row[3]}:{minute}"
        elif titles.delimiter is None and len(row) > width and ":" in row[time + 1]:
            row = [*row[:time], " ".join(row[time : time + 2]), *row[time + 2 :]]  # date and time
        if len(row) == width:
            return row
        # With only spaces between cells, an empty one leaves no trace.
        if any(row[width:]) or titles.delimiter is None:
            return None
        return row + [""] * (width - len(row))

    def _spread_out(self, row: Row) -> Row:
        """After the boat and the time come pairs of channel and value."""
        cells = row[:2] + [""] * (self._width - len(row[:2]))
        for channel, value in zip(row[2::2], row[3::2], strict=False):
            if place := self._place_of_channel.get(channel.strip()):
                cells[place] = value
        return cells
