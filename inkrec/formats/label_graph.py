"""CROHME's label graph, in the object-relation form that LgEval scores."""

from collections import Counter

from inkrec.reading import Reading

# CROHME names a symbol by its shape, and a comma would split the field.
_CROHME_LABELS = {",": "COMMA", "<": r"\lt", ">": r"\gt", r"\cdot": ".", r"\cdots": r"\ldots"}


def write_label_graph(reading: Reading) -> str:
    lines = [f"# Objects({len(reading.symbols)}):"]
    seen: Counter[str] = Counter()
    names = []
    for symbol in reading.symbols:
        label = _CROHME_LABELS.get(symbol.label, symbol.label)
        seen[label] += 1
        names.append(f"{label}_{seen[label]}")
        lines.append(f"O, {names[-1]}, {label}, 1.0, {', '.join(map(str, symbol.strokes))}")
    relations = [
        f"R, {names[symbol.parent]}, {name}, {symbol.relation.capitalize()}, 1.0"
        for symbol, name in zip(reading.symbols, names, strict=True)
        if symbol.parent is not None
    ]
    return "\n".join([*lines, f"# Relations({len(relations)}):", *relations]) + "\n"
