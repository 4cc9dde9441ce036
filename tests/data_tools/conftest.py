import pytest

from inkrec.cli import main
from tests.cli.conftest import run
from tests.web.handwriting import fraction, text

__all__ = ["run"]


@pytest.fixture(scope="session")
def labelled(tmp_path_factory):
    """A folder of InkML with groups and trees, made as a user makes training data: from readings."""
    inks, folder = tmp_path_factory.mktemp("inks"), tmp_path_factory.mktemp("labelled")
    for name, strokes in {"sum": text("2+3"), "name": text("a=7"), "half": fraction("a", "2")}.items():
        (inks / f"{name}.json").write_text(str(strokes))
    with pytest.raises(SystemExit) as ended:
        main(["recognize", "--format", "inkml", "--output-dir", str(folder), str(inks)])
    assert not ended.value.code
    return folder
