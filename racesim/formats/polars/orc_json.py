"""An ORC certificate as JSON: with speeds under `vpp`, or ORC's own `Allowances`."""

from typing import Any

from racesim.errors import InputError
from racesim.formats.polars.polar import Polar, allowance_in_kn


def is_a_certificate(document: dict[str, Any]) -> bool:
    return not document.keys().isdisjoint(("vpp", "Allowances", "speeds"))


def read_orc_json(certificate: dict[str, Any], source: str) -> Polar:
    try:
        return _polar(
            _with_speeds(certificate) if "Allowances" in certificate else certificate, source
        )
    except KeyError as error:
        raise InputError(f"{source}: an ORC polar needs the key {error}") from None
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError) as error:
        cause = f"it must hold lists of numbers, one for each wind ({error!s:.80})"
        raise InputError(f"{source}: {cause}") from None


def _with_speeds(certificate: Any) -> dict[str, Any]:
    table = certificate["Allowances"]
    vpp = {
        "speeds": table["WindSpeeds"],
        "angles": table["WindAngles"],
        "beat_angle": table["BeatAngle"],
        "run_angle": table["GybeAngle"],
        "beat_vmg": map(allowance_in_kn, table["Beat"]),
        "run_vmg": map(allowance_in_kn, table["Run"]),
    }
    vpp |= {f"{each:g}": map(allowance_in_kn, table[f"R{each:g}"]) for each in vpp["angles"]}
    sizes = {"loa": certificate.get("LOA"), "beam": certificate.get("MB")}
    return {"vpp": vpp, "boat": {"sizes": sizes}}


def _polar(certificate: Any, source: str) -> Polar:
    polar, vpp = Polar("ORC JSON"), certificate.get("vpp", certificate)
    winds_kn = [float(each) for each in vpp["speeds"]]
    for angle_deg in dict.fromkeys(map(float, vpp["angles"])):
        speeds_kn = [None if each in (None, "") else float(each) for each in vpp[f"{angle_deg:g}"]]
        polar.add_row(winds_kn, angle_deg, speeds_kn, source)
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
