"""An ORC certificate as JSON."""

import json
from typing import Any

from racesim.errors import InputError
from racesim.formats.polars.polar import Polar


def read_orc_json(text: str, source: str) -> Polar:
    try:
        return _polar(json.loads(text), source)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except KeyError as error:
        raise InputError(f"{source}: an ORC polar needs the key {error}") from None
    except InputError:
        raise
    except (AttributeError, OverflowError, RecursionError, TypeError, ValueError) as error:
        raise InputError(
            f"{source}: vpp must hold lists of numbers, one for each wind ({error})"
        ) from None


def _polar(certificate: Any, source: str) -> Polar:
    polar, vpp = Polar("ORC JSON"), certificate.get("vpp", certificate)
    winds_kn = [float(each) for each in vpp["speeds"]]
    for angle_deg in map(float, vpp["angles"]):
        for wind_kn, speed_kn in zip(winds_kn, vpp[f"{angle_deg:g}"], strict=True):
            polar.add(wind_kn, angle_deg, float(speed_kn or 0), source)
    for leg in ("beat", "run"):
        if f"{leg}_angle" in vpp or f"{leg}_vmg" in vpp:
            angles_deg, vmgs_kn = map(float, vpp[f"{leg}_angle"]), map(float, vpp[f"{leg}_vmg"])
            for point in zip(winds_kn, angles_deg, vmgs_kn, strict=True):
                polar.add_vmg(*point, source)
    sizes = (certificate.get("boat") or {}).get("sizes") or {}
    length_m, beam_m = (float(sizes.get(key) or 0) for key in ("loa", "beam"))
    if 1 <= length_m <= 100 and 0.2 <= beam_m <= 40:
        polar.size_m = (length_m, beam_m)
    return polar
