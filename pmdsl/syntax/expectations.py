"""Says what the parser expected, in a planner's words."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Span

# What a terminal that is not a keyword is called, in the order of mention.
_PHRASES = {
    "NAME": "a name",
    "NUMBER": "a number",
    "DATE": "a date such as 2027-01-04",
    "CLOCK": "a time of day such as 06:00",
    "UNIT": "a unit (s, min, h or d)",
    "WEEKDAY": "a weekday (mon to sun)",
    "ROW": "a row of the matrix",
    "ANY": "`*`",
    "_ARROW": "`->`",
    "_BAR": "`|`",
    "_PLUS": "`+`",
    "_DASH": "`-`",
    "_COMMA": "`,`",
    "_COLON": "`:`",
    "_SLASH": "`/`",
    "_OPEN_PAREN": "`(`",
    "_CLOSE_PAREN": "`)`",
    "_OPEN_BRACE": "`{`",
    "_CLOSE_BRACE": "`}`",
    "_NEWLINE": "the end of the line",
}
_UNSPOKEN = {"ERROR", "$END"}

EXAMPLES = {
    "plant": 'plant "Gear shop" { ... }',
    "minimize": "minimize makespan",
    "setups": "setups ahead",
    "priorities": "priorities descending",
    "correction": "correction priority 1 technology 1 start 1",
    "pm": "pm penalty 100",
    "starts": "starts 2027-01-04 06:00",
    "calendar": "calendar two_shifts",
    "open": "open mon-fri 06:00-12:00, 12:30-22:00",
    "closed": "closed 2027-08-02 to 2027-08-13",
    "machine": 'machine lathe "Big lathe" { ... }',
    "maintenance": "maintenance every 72 h takes 4 h used 40 h",
    "weight": "weight 3",
    "last": "last steel",
    "down": "down 2027-01-05 08:00 to 2027-01-05 12:00",
    "setup": "setup steel -> brass 45 min",
    "product": 'product gear "Spur gear" { ... }',
    "family": "family steel",
    "route": "route saw 10 min each -> (lathe 2 h | cnc 1 h) -> mill 0.5",
    "order": "order o17 of gear { ... }",
    "quantity": "quantity 200",
    "release": "release 2027-01-05 06:00",
    "due": "due 2027-01-15",
    "priority": "priority 1",
    "plan": "plan current { ... }",
    "resource": "resource setters { count 2 }",
    "count": "count 2 calendar two_shifts",
    "group": "group lathes { lathe1 lathe2 }",
    "holds": "holds 2",
    "work": "work needs operators",
    "running": "running on lathe 1.5 h left",
    "setting": "setting up o9/3 20 min left",
    "next": "next o9 pm o12/3",
    "lots": "lots of 50",
    "lot": "lot 2 done 1",
    "after": "after gears1, shafts1",
    "done": "done 2",
    "step": "step 4 on mill2",
}
# Words that start another statement in a machine than they do elsewhere.
_IN_A_MACHINE = {"setups": "setups need setter", "running": "running pm 1 h left"}
_BELONGS_IN = {
    "a `plant` block": ("minimize", "priorities", "correction", "starts"),
    "a `calendar` block": ("open", "closed"),
    "a `resource` block": ("count",),
    "a `machine` block": (
        "maintenance",
        "last",
        "down",
        "setup",
        "holds",
        "work",
        "next",
        "setting",
    ),
    "a `plant` or `machine` block": ("setups",),
    "a `product` block": ("route", "family"),
    "an `order` or `product` block": ("quantity", "release", "due", "priority", "lots"),
    "an `order` block": ("after", "done", "step", "lot"),
    "a `machine` or `order` block": ("weight", "running"),
}
_FOLLOWS = {
    "needs": "a step or a maintenance task",
    "unbroken": "a step",
    "firm": "a due date",
    "covers": "a maintenance task",
}


def example_of(keyword: str, blocks: Sequence[str]) -> str | None:
    """`blocks` has the first terminal of each block that the statement stands in."""
    own = _IN_A_MACHINE.get(keyword) if "_MACHINE" in blocks else None
    return own or EXAMPLES.get(keyword)


def keywords_among(terminals: Collection[str]) -> list[str]:
    others = _PHRASES.keys() | _UNSPOKEN
    return sorted(
        {name.split("__")[0].strip("_").lower() for name in terminals if name not in others}
    )


def syntax_error(
    span: Span, found: str, before: str, expected: Collection[str], blocks: Sequence[str]
) -> Diagnostic:
    """`before` is the statement's text up to the word `found`, which is empty at a line's end."""
    keywords = keywords_among(expected)
    words = [f"`{keyword}`" for keyword in keywords]
    words += [
        phrase
        for terminal, phrase in _PHRASES.items()
        if terminal in expected and (before or terminal != "_NEWLINE")
        if not (before and terminal == "_CLOSE_BRACE")
    ]
    wanted = f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else "".join(words)
    saw = f"found `{found[:40]}`" if found else "the line ends"
    hint = _hint(found, before, expected, blocks)
    return Diagnostic(Code.SYNTAX, f"expected {wanted}, but {saw}", span, hint)


def _hint(found: str, before: str, expected: Collection[str], blocks: Sequence[str]) -> str:
    word, keywords = found.lower(), keywords_among(expected)
    if found[:1] in ('"', "“", "„") and found[1:][-1:] not in ('"', "“", "”"):
        return 'close the quotation with `"` on the same line'
    if not before:
        if found == "}":
            return "no block is open here; remove this `}`"
        if found.startswith(("->", "→")):
            return "to go on with a route, put the arrow at the end of the line above"
        if word in ("down", "closed") and "_RESOURCE" in blocks:
            return "for an absence, give the resource a calendar of its own, with a `closed` line"
        if word in _FOLLOWS:
            return f"`{word}` follows {_FOLLOWS[word]}, on the same line"
        for block, statements in _BELONGS_IN.items():
            if word in statements:
                return f"`{word}` belongs inside {block}"
    if close := get_close_matches(word[:40], keywords, n=1, cutoff=0.7):
        return f"did you mean `{close[0]}`?"
    if found.startswith(":") and "UNIT" in expected:
        return "write a duration as a number and a unit, such as `90 min` or `1.5 h`"
    if found[:1].isdigit() and "UNIT" in expected:
        return "write a number without spaces, and a duration with one unit, such as `90 min`"
    if "_GROUP" in blocks:
        return "a group lists its machines, like `group lathes { lathe1 lathe2 }`"
    first = re.match(r"\w+", before or word)
    if first and (example := example_of(first.group().lower(), blocks)):
        naming = re.match(
            r"(?i)(plant|resource|machine|group|product|order|plan|family|last)\b", before
        )
        quoting = "; put a name with spaces or signs in quotes" if naming else ""
        return f"write it like `{example}`{quoting}"
    if "_COLON" in expected or ":" in before:
        return "a plan has one line a machine, like `lathe: gear pm shaft`"
    return "write one statement a line, and start a comment with `#`"
