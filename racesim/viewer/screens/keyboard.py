"""Which key was pressed, whatever the keyboard's layout. Each is named as on a US keyboard."""

import sys

import pygame

_BY_CHARACTER = {"+": pygame.K_PLUS, "-": pygame.K_MINUS, "?": pygame.K_QUESTION}
_LETTER_AT = {pygame.KSCAN_A + place: pygame.K_a + place for place in range(26)}
_LATIN_ENDS = 0x250  # in Unicode


def key_by_label(event: pygame.Event) -> int:
    """For a key that stands for a word or a sign, such as P for pause."""
    # A sign may need Shift, or share its key with a digit.
    if (typed := getattr(event, "unicode", "")) in _BY_CHARACTER:
        return _BY_CHARACTER[typed]
    # Keyboards for other alphabets carry the Latin letters too, in their US places.
    key: int = event.key
    is_of_another_alphabet = _LATIN_ENDS <= key <= sys.maxunicode or key == pygame.K_UNKNOWN
    return _LETTER_AT.get(_scancode(event), key) if is_of_another_alphabet else key


def key_by_place(event: pygame.Event) -> int:
    """For letters that are chosen for where they lie, such as W, A, S and D."""
    key: int = event.key
    if not (scancode := _scancode(event)):
        return key
    return _LETTER_AT.get(scancode, pygame.K_UNKNOWN if key in _LETTER_AT.values() else key)


def _scancode(event: pygame.Event) -> int:
    """0 for an event that a program made, and that has no place."""
    return getattr(event, "scancode", 0)
