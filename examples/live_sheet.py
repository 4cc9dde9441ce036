"""Live writing in Python, with no server: add strokes, correct a symbol, undo.

python examples/live_sheet.py
"""

import inkrec

# "1 + 7", as (x, y) points with y downward.
ONE = [(20, 0), (20, 30), (20, 60)]
PLUS = [[(50, 32), (70, 32), (90, 32)], [(70, 12), (70, 32), (70, 52)]]
SEVEN = [(115, 2), (135, 1), (155, 0), (142, 30), (130, 60)]

sheet = inkrec.Sheet()
for points in [ONE, *PLUS, SEVEN]:
    last = sheet.add(points)
    print("written:", sheet.read().latex)

# A pin says what some strokes are. The rest is read again around it.
sheet.pin([last], "y")
print("pinned:", sheet.read().latex)

# A reading depends only on what is on the sheet, so undo is `remove`.
sheet.remove(last)
reading = sheet.read()
print("undone:", reading.latex)

for symbol in reading.symbols:
    print(f"  {symbol.label} is strokes {list(symbol.strokes)}, {symbol.confidence:.0%} sure")
