"""Merge a warning that many files, runs or targets share into one note, with a count."""

import re
from collections.abc import Iterable
from dataclasses import replace

from simat_gui.core.support.messages import Note

_FEWEST_ALIKE = 4  # fewer notes than this are left as they are
_MOST_NAMED = 5
_FEWEST_WORDS_OF_A_PHRASE = 4  # names of runs or compounds seldom share so many
# What differs between notes of one kind: a word with a digit or a slash, or a file's name.
_PARTICULAR = re.compile(r"""[^\s,;:'"()]*(?:[\d/\\]|\w\.\w)[^\s,;:'"()]*""")
_SOURCE = re.compile(r"(?:Run left out: |Run not measured again: )?(.+?)(?:, |: )")


def said_once(notes: Iterable[Note]) -> list[Note]:
    """Merge the notes that differ only in their source and their numbers, keeping the order."""
    groups: dict[object, list[Note]] = {}
    for note in dict.fromkeys(notes):
        source = _SOURCE.match(note.text)
        rest = note.text[source.end() :] if source else note.text
        # Quoted text is the user's own, such as a column's header. Notes that differ in it stay
        # apart.
        quoted = tuple(re.findall(r"'[^']*'", note.text))
        key = _PARTICULAR.sub("#", rest), quoted, note.skipped, note.relink, note.failed
        groups.setdefault(key if source else note, []).append(note)
    return [one for group in groups.values() for one in _merged(group)]


def _merged(group: list[Note]) -> list[Note]:
    sources = [found[1] for note in group if (found := _SOURCE.match(note.text))]
    several_about_one_source = len(set(sources)) < len(group)
    if len(group) < _FEWEST_ALIKE or several_about_one_source:
        return group
    first, others = group[0], _names(sources)[1:]
    # Every run or target that was left out is named, however many there are.
    named = others if first.skipped else others[:_MOST_NAMED]
    such_as = ":" if len(named) == len(others) else ", such as"
    text = f"{first.text.rstrip('.')}. The like holds for {len(others):,} more{such_as} {', '.join(named)}."
    return [replace(first, text=text)]


def _names(sources: list[str]) -> list[str]:
    """Files without their folders. Where the sources are one phrase, only the words that differ."""
    words = [re.split(r"[/\\]", source)[-1].split(" ") for source in sources]
    before = _words_in_common(words)
    after = _words_in_common([name[before:][::-1] for name in words])
    if before + after < _FEWEST_WORDS_OF_A_PHRASE or min(map(len, words)) == before + after:
        before = after = 0
    return [" ".join(name[before : len(name) - after]) for name in words]


def _words_in_common(names: list[list[str]]) -> int:
    """How many words all the names begin with."""
    count = 0
    for words in zip(*names, strict=False):
        if len(set(words)) > 1:
            break
        count += 1
    return count
