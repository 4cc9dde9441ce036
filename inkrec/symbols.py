"""The one table that describes every symbol. Everything else reads it."""

import re
from dataclasses import dataclass
from enum import IntEnum
from string import ascii_letters, ascii_uppercase, digits

from inkrec.errors import UnknownLabelError


class Relation(IntEnum):
    """How a symbol stands to its parent."""

    ROOT = 0
    RIGHT = 1
    SUP = 2
    SUB = 3
    ABOVE = 4
    """A numerator, an upper limit, a root's index or an accent."""
    BELOW = 5
    INSIDE = 6
    """Under a root, the first cell after a matrix's opening bracket, or a script before a capital."""
    CELL = 7
    """From the last symbol of a matrix cell to the first of the next."""
    ROW = 8
    """From the first symbol of a matrix row or a line to the first of the next."""


@dataclass(frozen=True)
class SymbolInfo:
    label: str
    """The LaTeX command, which is also the symbol's name everywhere."""
    unicode: str
    role: str
    """digit, letter, function, operator, relation, large, open, close, fence, punctuation, root,
    accent, brace or other; or word, for a label `\\text{…}`."""
    extent: str
    """Typographic class: small (x-height), ascender, descender, full (both), centred, flat, low,
    high or large."""
    group: str
    """Heading under which lists show it."""
    shape: str
    """The label whose ink looks the same, so that only position or context tells the two apart."""
    package: str | None
    """The LaTeX package that it needs."""
    slots: frozenset[Relation]
    """The relations in which it can be a parent."""


# Functions that the networks read letter by letter.
_SPELLED = (
    "ln exp max min det cot sec csc sinh cosh tanh coth arcsin arccos arctan sup inf arg gcd dim ker deg"
)

_CALLIGRAPHIC = dict(zip(ascii_uppercase, "𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵", strict=True))
_BLACKBOARD = dict(zip("ADFHIKLSTWX", "𝔸𝔻𝔽ℍ𝕀𝕂𝕃𝕊𝕋𝕎𝕏", strict=True))


def _in_font(font: str, characters: dict[str, str]) -> str:
    return " ".join(f"{font}{{{letter}}}:{character}" for letter, character in characters.items())


# group, role, extent, then "label:character" for each symbol whose character is not its label.
_TABLE = [
    ("Digits", "digit", "ascender", " ".join(digits)),
    ("Latin letters", "letter", "small", "a c e m n o r s u v w x z"),
    ("Latin letters", "letter", "ascender", "b d h i k l t " + " ".join(ascii_uppercase)),
    ("Latin letters", "letter", "descender", "g p q y"),
    ("Latin letters", "letter", "full", "f j"),
    ("Greek letters", "letter", "small", r"\alpha:α \epsilon:ϵ \iota:ι \kappa:κ \nu:ν \pi:π \sigma:σ \tau:τ"),
    ("Greek letters", "letter", "small", r"\upsilon:υ \omega:ω \varpi:ϖ \varsigma:ς"),
    ("Greek letters", "letter", "ascender", r"\delta:δ \theta:θ \vartheta:ϑ \lambda:λ \Gamma:Γ \Delta:Δ"),
    ("Greek letters", "letter", "ascender", r"\Theta:Θ \Lambda:Λ \Xi:Ξ \Pi:Π \Sigma:Σ \Upsilon:Υ \Phi:Φ"),
    ("Greek letters", "letter", "ascender", r"\Psi:Ψ \Omega:Ω"),
    ("Greek letters", "letter", "descender", r"\gamma:γ \eta:η \mu:μ \rho:ρ \varphi:φ \chi:χ"),
    ("Greek letters", "letter", "full", r"\beta:β \zeta:ζ \xi:ξ \phi:ϕ \psi:ψ"),
    ("Other letters", "letter", "ascender", r"\hbar:ℏ \ell:ℓ \aleph:ℵ"),
    ("Other letters", "letter", "ascender", _in_font(r"\mathcal", _CALLIGRAPHIC)),
    ("Functions", "function", "ascender", r"\sin:sin \tan:tan \lim:lim"),
    ("Functions", "function", "small", r"\cos:cos"),
    ("Functions", "function", "full", r"\log:log"),
    ("Functions", "function", "ascender", " ".join(f"\\{name}:{name}" for name in _SPELLED.split())),
    ("Operators", "operator", "centred", r"+ \times:× \div:÷ \pm:± \mp:∓ *:∗ \circ:∘ \otimes:⊗ \odot:⊙"),
    ("Operators", "operator", "centred", r"\ominus:⊖ \bullet:∙"),
    ("Operators", "operator", "flat", "-:−"),
    ("Operators", "operator", "full", "/"),
    ("Operators", "root", "large", r"\sqrt:√"),
    ("Relations", "relation", "centred", r"= \neq:≠ < > \leq:≤ \geq:≥ \approx:≈ \simeq:≃ \cong:≅"),
    ("Relations", "relation", "centred", r"\propto:∝ \ll:≪ \gg:≫ \doteq:≐ \triangleq:≜"),
    ("Relations", "relation", "ascender", r"\perp:⟂ \parallel:∥"),
    ("Arrows", "relation", "centred", r"\rightarrow:→ \leftarrow:← \leftrightarrow:↔ \mapsto:↦"),
    ("Arrows", "relation", "centred", r"\hookrightarrow:↪ \rightleftharpoons:⇌"),
    ("Arrows", "relation", "ascender", r"\uparrow:↑ \downarrow:↓"),
    ("Logic", "operator", "centred", r"\neg:¬ \wedge:∧ \vee:∨ \oplus:⊕"),
    ("Logic", "relation", "centred", r"\Rightarrow:⇒ \Leftarrow:⇐ \Leftrightarrow:⇔ \sim:∼ \equiv:≡"),
    ("Logic", "relation", "centred", r"\therefore:∴ \because:∵"),
    ("Logic", "relation", "ascender", r"\vdash:⊢ \models:⊨ \Vdash:⊩"),
    ("Logic", "large", "large", r"\bigwedge:⋀ \bigvee:⋁ \bigoplus:⨁"),
    ("Logic", "other", "ascender", r"\&:& \forall:∀ \exists:∃ \top:⊤ \bot:⊥"),
    ("Sets", "relation", "centred", r"\in:∈ \subset:⊂ \subseteq:⊆ \supset:⊃ \supseteq:⊇ \subsetneq:⊊ \ni:∋"),
    ("Sets", "relation", "ascender", r"\notin:∉"),
    ("Sets", "operator", "centred", r"\cup:∪ \cap:∩"),
    ("Sets", "operator", "full", r"\setminus:∖"),
    ("Sets", "other", "ascender", r"\emptyset:∅"),
    ("Sets", "letter", "ascender", r"\mathbb{N}:ℕ \mathbb{Z}:ℤ \mathbb{Q}:ℚ \mathbb{R}:ℝ \mathbb{C}:ℂ"),
    ("Sets", "letter", "ascender", r"\mathbb{E}:𝔼 \mathbb{P}:ℙ"),
    ("Sets", "letter", "ascender", _in_font(r"\mathbb", _BLACKBOARD)),
    ("Calculus", "letter", "ascender", r"\partial:∂ \nabla:∇"),
    ("Calculus", "other", "small", r"\infty:∞"),
    ("Calculus", "large", "large", r"\sum:∑ \prod:∏ \int:∫ \iint:∬ \iiint:∭ \oint:∮ \bigcup:⋃ \bigcap:⋂"),
    ("Brackets", "open", "full", r"( [ \{:{ \langle:⟨ \lfloor:⌊ \lceil:⌈"),
    ("Brackets", "close", "full", r") ] \}:} \rangle:⟩ \rfloor:⌋ \rceil:⌉"),
    ("Brackets", "fence", "full", r"| \|:‖"),
    ("Punctuation", "punctuation", "low", r". , \ldots:…"),
    ("Punctuation", "operator", "flat", r"\cdot:⋅ \cdots:⋯"),
    ("Punctuation", "relation", "small", ":"),
    ("Punctuation", "punctuation", "descender", ";"),
    ("Punctuation", "other", "ascender", r"! ? \%:% \#:# \dagger:† \angle:∠ \vdots:⋮ \ddots:⋱"),
    ("Punctuation", "other", "ascender", r"\triangle:△ \square:□"),
    ("Punctuation", "other", "high", r"\prime:′"),
    ("Accents", "accent", "high", r"\hat:^ \bar:¯ \vec:→ \dot:˙ \ddot:¨ \tilde:~"),
    ("Accents", "accent", "low", r"\underline:_"),
    ("Accents", "brace", "flat", r"\underbrace:⏟ \overbrace:⏞"),
]

_SAME_SHAPE = {
    r"\Sigma": r"\sum",
    r"\Pi": r"\prod",
    r"\bigcup": r"\cup",
    r"\bigcap": r"\cap",
    r"\bot": r"\perp",
    r"\parallel": r"\|",
    r"\cdot": ".",
    r"\dot": ".",
    r"\cdots": r"\ldots",
    r"\bar": "-",
    r"\underline": "-",
    r"\tilde": r"\sim",
    r"\vec": r"\rightarrow",
    r"\hat": r"\wedge",
    r"\bigwedge": r"\wedge",
    r"\bigvee": r"\vee",
    r"\bigoplus": r"\oplus",
    r"\triangle": r"\Delta",
    # A pen gives these no flourish that a plain capital could not have.
    **{rf"\mathcal{{{letter}}}": letter for letter in "CIJKOQSUVWXYZ"},
}

# Other spellings that are accepted wherever a label is given.
ALIASES = {
    r"\lt": "<",
    r"\gt": ">",
    r"\le": r"\leq",
    r"\ge": r"\geq",
    r"\leqslant": r"\leq",
    r"\geqslant": r"\geq",
    r"\ne": r"\neq",
    r"\to": r"\rightarrow",
    r"\longrightarrow": r"\rightarrow",
    r"\gets": r"\leftarrow",
    r"\longleftarrow": r"\leftarrow",
    r"\longleftrightarrow": r"\leftrightarrow",
    r"\longmapsto": r"\mapsto",
    r"\implies": r"\Rightarrow",
    r"\Longrightarrow": r"\Rightarrow",
    r"\Longleftarrow": r"\Leftarrow",
    r"\iff": r"\Leftrightarrow",
    r"\Longleftrightarrow": r"\Leftrightarrow",
    r"\land": r"\wedge",
    r"\lor": r"\vee",
    r"\lnot": r"\neg",
    r"\vDash": r"\models",
    r"\Box": r"\square",
    r"\bigtriangleup": r"\triangle",
    r"\owns": r"\ni",
    r"\varnothing": r"\emptyset",
    r"\varepsilon": r"\epsilon",
    r"\backslash": r"\setminus",
    r"\ast": "*",
    r"\dag": r"\dagger",
    r"\colon": ":",
    r"\dots": r"\ldots",
    r"\mid": "|",
    r"\vert": "|",
    r"\Vert": r"\|",
    r"\lbrace": r"\{",
    r"\rbrace": r"\}",
    r"\lbrack": "[",
    r"\rbrack": "]",
    "'": r"\prime",
    r"\overline": r"\bar",
    r"\widehat": r"\hat",
    r"\widetilde": r"\tilde",
    r"\overrightarrow": r"\vec",
}

SPELLED_FUNCTIONS = frozenset(f"\\{name}" for name in _SPELLED.split())
LIMIT_FUNCTIONS = frozenset({r"\lim", r"\max", r"\min", r"\sup", r"\inf"})
BY_HEIGHT = {".": r"\cdot", r"\ldots": r"\cdots"}
"""The networks read the low form; it becomes the centred one where it stands high enough."""
LOW_FORMS = {centred: low for low, centred in BY_HEIGHT.items()}
CLOSERS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\langle": r"\rangle",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    "|": "|",
    r"\|": r"\|",
}
STRAY = "stray"
"""The context network's label for a mark that is no part of the formula."""
NOT_A_SYMBOL = "not a symbol"
"""The CNN's label for strokes that do not make one symbol."""

MATRIX_OPENERS = ("(", "[", "|", r"\{")
CAPTIONED = frozenset({"=", r"\rightarrow", r"\Rightarrow", r"\Leftrightarrow", r"\rightleftharpoons"})
"""Relations that can have a label over or under them."""
PRESCRIPTED = frozenset(ascii_uppercase)
"""Symbols that can have scripts before them, as isotopes do. The upper script is a row above the lower."""
ACCENT_BEARERS = ("digit", "letter", "accent")
"""The roles of the symbols that an accent can stand on."""
_AMSSYMB = (r"\therefore", r"\because", r"\square", r"\triangleq", r"\subsetneq", r"\Vdash")


def _slots(label: str, role: str) -> frozenset[Relation]:
    if role == "accent":
        return frozenset() if label == r"\underline" else frozenset({Relation.ABOVE})
    slots = {Relation.RIGHT, Relation.CELL, Relation.ROW}
    if role in ("digit", "letter", "function", "large", "close", "fence", "root", "other"):
        slots |= {Relation.SUP, Relation.SUB}
    if label in (r"\oplus", r"\otimes", r"\circ", r"\sim", r"\leq", r"\wedge"):
        slots.add(Relation.SUB)
    if role in ("digit", "letter", "large", "brace") or label == "-" or label in CAPTIONED:
        slots |= {Relation.ABOVE, Relation.BELOW}
    if label in LIMIT_FUNCTIONS:
        slots.add(Relation.BELOW)
    if role == "root":
        slots |= {Relation.ABOVE, Relation.INSIDE}
    if label in MATRIX_OPENERS or label in PRESCRIPTED:
        slots.add(Relation.INSIDE)
    return frozenset(slots)


def _describe(entry: str, group: str, role: str, extent: str) -> SymbolInfo:
    label, character = entry.split(":") if len(entry) > 1 else (entry, entry)
    package = "amssymb" if label.startswith(r"\mathbb") or label in _AMSSYMB else None
    if label in (r"\iint", r"\iiint"):
        package = "amsmath"
    shape = _SAME_SHAPE.get(label, label)
    return SymbolInfo(label, character, role, extent, group, shape, package, _slots(label, role))


_TEXT_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
}
_ESCAPED = {escape: character for character, escape in _TEXT_ESCAPES.items()}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPED)))
_WORD_START = r"\text{"


def word_label(text: str) -> str:
    """A word's label, which is LaTeX that shows `text` whatever it holds."""
    return _WORD_START + "".join(_TEXT_ESCAPES.get(character, character) for character in text) + "}"


def word_text(label: str) -> str | None:
    """None for a symbol's label. Characters that a word's label should have escaped stand for themselves."""
    if not (label.startswith(_WORD_START) and label.endswith("}")):
        return None
    return _ESCAPE.sub(lambda escape: _ESCAPED[escape[0]], label[len(_WORD_START) : -1])


JOINABLE = ascii_letters + digits
SPELLER_CLASSES = ("", " ", *JOINABLE)
"""CTC's blank, any symbol that is no letter or digit, and those."""
MOST_JOINED = 8
_JOINED = re.compile(rf"\{{([{JOINABLE}]{{2,{MOST_JOINED}}})\}}")


def joined_label(characters: str) -> str:
    """The label of letters or digits that share a stroke, and so are one symbol: `{dx}`."""
    return "{" + characters + "}"


def joined_text(label: str) -> str | None:
    """None for any other label."""
    return found[1] if isinstance(label, str) and (found := _JOINED.fullmatch(label)) else None


class _Symbols(dict[str, SymbolInfo]):
    """It lists no word and no joined letters, but describes any, since they stand in trees as symbols do."""

    def __missing__(self, label: str) -> SymbolInfo:
        if text := joined_text(label):
            role, slots = "digit" if text.isdigit() else "letter", _slots(label, "letter")
            return SymbolInfo(label, text, role, "large", "Joined", label, None, slots)
        if not isinstance(label, str) or (text := word_text(label)) is None:
            raise KeyError(label)
        return SymbolInfo(label, text, "word", "ascender", "Words", label, "amsmath", _slots(label, "other"))


SYMBOLS: dict[str, SymbolInfo] = _Symbols(
    (info.label, info)
    for group, role, extent, entries in _TABLE
    for info in (_describe(entry, group, role, extent) for entry in entries.split())
)


def canonical_label(label: str) -> str:
    """The table's name for `label`, which may be an alias such as `\\le`."""
    name = ALIASES.get(label, label) if isinstance(label, str) else None
    if name not in SYMBOLS:
        raise UnknownLabelError(f"{label!r:.60} is not a symbol that inkrec knows")
    return name
