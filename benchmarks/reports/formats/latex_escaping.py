"""Any text as ASCII that pdflatex prints as that text."""

import re
import unicodedata

_SYMBOLS = {
    "&": r"\&",
    "%": r"\%",
    "$": r"\$",
    "#": r"\#",
    "_": r"\_",
    "{": r"\{",
    "}": r"\}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # these three would be read as part of the \\ or the rule before them
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "†": r"$^\dagger$",
    "§": r"\textsuperscript{\S}",
    "¶": r"\textsuperscript{\P}",
    "‡": r"$^\ddagger$",
    "µ": r"$\mu$",
    "°": r"$^\circ$",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{NO-BREAK SPACE}": "~",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENT_COMMANDS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
_BETWEEN_HYPHENS = re.compile(r"(?<=-)(?=-)")
_GREEK_LETTER_NAME = re.compile(r"GREEK SMALL LETTER (?!OMICRON)(\w+)")  # LaTeX has no \omicron


def escape(text: str) -> str:
    """Text that prints as itself. What pdflatex has no glyph for prints as its code point."""
    pieces = _BETWEEN_HYPHENS.split(unicodedata.normalize("NFC", text))
    escaped_pieces = ["".join(map(_escape_character, piece)) for piece in pieces]
    return "{}".join(escaped_pieces)  # or else -- would become a dash


def _escape_character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isascii():
        return character if character.isprintable() else " "
    if accented := _accented_letter(character):
        return accented
    if greek := _greek_letter(character):
        return greek
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _accented_letter(character: str) -> str | None:
    letter, *accents = list(unicodedata.normalize("NFD", character))
    is_latin = letter.isascii() and letter.isalpha()
    if not is_latin:
        return None
    for accent in accents:
        if accent not in _ACCENT_COMMANDS:
            return None
        letter = f"\\{_ACCENT_COMMANDS[accent]}{{{letter}}}"
    return letter


def _greek_letter(character: str) -> str | None:
    match = _GREEK_LETTER_NAME.fullmatch(unicodedata.name(character, ""))
    if match is None or character > "\N{GREEK SMALL LETTER OMEGA}":
        return None
    command = match[1].lower().replace("lamda", "lambda")  # Unicode's spelling, and LaTeX's
    return f"$\\{command}$"
