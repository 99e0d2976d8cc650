"""Numbers as people type them: what is safe to read, and the cure for what is not."""

import re
import warnings

from mess.kernels.errors import InputError, InputWarning

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,\s]\d{3})+")
_LEADING_ZERO = re.compile(r"(?<![\d.])\d+[,\s]0\d")
_COMMA_IN_MANTISSA = re.compile(r"(?<![\w.+-])\d,\d+[eE]")
_BARE_COMMA = re.compile(r"(?<![\w.+-])\d+,\d+(?![\d.eE])")
_NUMBER = r"[-+]?\d[\d.]*(?:[eE][-+]?\d+)?"
_UNITS = {"k": 1e3, "m": 1e6, "gev": 1.0, "tev": 1e3, "mev": 1e-3, "pb": 1.0, "fb": 1e-3, "nb": 1e3}


def number_cure(text: str) -> str | None:
    """What to write for a text that is meant as one number."""
    text = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2}(?:[,\s'.\u2019]\d{3})+", text):
        decimal = (
            f", or {text.replace(',', '.')} if the comma is a decimal one" if text.count(",") == 1 else ""
        )
        return f"write {re.sub('[^0-9]', '', text)}, with no separator of thousands{decimal}"
    if re.fullmatch(r"\d+,\d+(?:[eE][-+]?\d+)?", text):
        return f"write {text.replace(',', '.')}, with a decimal point"
    if found := re.fullmatch(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)\s*\*?\s*([A-Za-z%][A-Za-z/]*)", text):
        factor = _UNITS.get(found[2].lower())
        number = f"{float(found[1].replace(',', '.')) * factor:.12g}" if factor else "the number alone"
        return f"write {number}, with no unit: energies are in GeV, and cross sections in pb"
    if re.fullmatch(rf"(?:{_NUMBER}\s*[x*\u00d7]\s*)?10(?:\^|\*\*)\d+|\d[\d.]*[dD][-+]?\d+", text):
        return "write a power of ten as in 2e5"
    return None


def check_commas(text: str, integer: bool, place: str, bracketed: bool = False) -> None:
    """Refuse a list of numbers that is likelier one number, and say how a doubtful one is read."""
    text = text.strip()
    grouped = bool(_GROUPED.fullmatch(text))
    uneven = bool(_BARE_COMMA.search(text) and re.search(r",\s|;", text))  # as in 0,5, 2
    if (
        _LEADING_ZERO.search(text)
        or _COMMA_IN_MANTISSA.search(text)
        or (grouped and integer and not bracketed)
    ):
        cure = number_cure(text) or "write numbers with a decimal point, and no separator of thousands"
        raise InputError(f"{place}: {text} may be one number or several: {cure}; a list is [1, 2]")
    pair = re.fullmatch(r"(\d+),(\d+)", text)
    # In brackets, a pair that rises from above 0 is plainly a list.
    doubtful_pair = pair and not (bracketed and (integer or 0 < int(pair[1]) < int(pair[2])))
    if grouped or uneven or doubtful_pair:
        numbers = re.split(r"[,;\s]+", text)
        cure = number_cure(text) or "write a decimal point, and no separator of thousands"
        warnings.warn(
            f"{place}: {text} is read as {len(numbers)} numbers."
            f" If that is meant, write [{', '.join(numbers)}]; if not, {cure}",
            InputWarning,
            stacklevel=2,
        )


def check_spelling(text: str, integer: bool, place: str) -> None:
    """Refuse what YAML would read as another number than the one that is meant."""
    if re.fullmatch(r"0[0-7]+", text) and int(text, 8) != int(text):
        raise InputError(f"{place}: YAML reads {text} as an octal number: write {int(text)}")
    if re.fullmatch(r"\d+(?::[0-5]?\d)+(?:\.\d*)?", text):
        raise InputError(f"{place}: YAML reads {text} as a number in base 60: write one number, or [1, 2]")
    if integer and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise InputError(f"{place}: {text} is read with a decimal point: {number_cure(text)}")
