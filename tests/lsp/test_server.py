"""The server, through pygls's client and a real pipe."""

import asyncio

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient

from tests.support import PMDSL, WITH_PMDSL, diagnostics_of

PLANT = """\
machine "🪚 Säge" {
  maintenance every 5 h takes 1 h
  setup in min {
           steel   bush
    steel      -     45
    bush      30      -
  }
}

machine mill

product gear {
  family steel
  route "🪚 Säge" 4 -> mill 1 -> "🪚 Säge" 4
}

product bush { route "🪚 Säge" 3 }
"""
FLOOR = """\
resource crew { count 2 calendar days }
group cell { saw mill }
calendar days { open mon-fri 06:00-14:00 }
plant { starts 2027-01-04 }
machine saw {
  setups need crew
  maintenance oil every 10 pieces takes 1 used 4 pieces needs crew
  maintenance audit due 2027-01-08 12:00 takes 2
  running pm/oil 1 left with crew/2
  next pm/oil pm/2 bush
}
machine mill {
  maintenance oil every 9 takes 1
  maintenance overhaul every 90 takes 8 covers oil
  setting up pm/oil 0 left
}
product gear {
  route cell 4 needs crew -> mill 1
  step 1 on saw
  after bush
}
product bush { route saw 3 }
plan mine {
  saw: pm/oil gear
  mill: pm/oil gear
}
"""


class Editor:
    """`‸` in a text is the cursor."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0
        self.loop = asyncio.new_event_loop()
        self.client = LanguageClient("tests", "1")
        self.published = asyncio.Queue()

        @self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def note(params):
            self.published.put_nowait(params.diagnostics)

        self.run(self.client.start_io, *PMDSL, "lsp", env=WITH_PMDSL)
        self.run(self.client.initialize_async, lsp.InitializeParams(lsp.ClientCapabilities()))

    def run(self, call, *arguments, **options):
        async def awaited():
            answer = call(*arguments, **options)
            return answer and await asyncio.wait_for(answer, 120)

        return self.loop.run_until_complete(awaited())

    def open(self, text):
        self.count += 1
        self.uri = (self.folder / f"{self.count}.pms").as_uri()
        self.document = lsp.TextDocumentIdentifier(self.uri)
        lines = text.partition("‸")[0].split("\n")
        self.cursor = lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        item = lsp.TextDocumentItem(self.uri, "pms", 1, text.replace("‸", ""))
        self.run(self.client.text_document_did_open, lsp.DidOpenTextDocumentParams(item))
        return self.run(self.published.get)

    def ask(self, text, request, params, *more):
        self.open(text)
        call = getattr(self.client, f"text_document_{request}_async")
        return self.run(call, params(self.document, self.cursor, *more))


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("plants"))
    yield editor
    editor.run(editor.client.shutdown_async, None)
    editor.run(editor.client.exit, None)
    editor.run(editor.client.stop)
    editor.loop.close()


def applied(text, edits):
    lines = [line.encode("utf-16-le") for line in text.split("\n")]
    for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
        start, end, line = edit.range.start, edit.range.end, lines[edit.range.start.line]
        new = edit.new_text.encode("utf-16-le")
        lines[start.line] = line[: 2 * start.character] + new + line[2 * end.character :]
    return "\n".join(line.decode("utf-16-le") for line in lines)


def test_diagnostics_are_those_of_check_and_follow_the_typing(editor):
    broken = PLANT.replace("mill 1", "mil 1") + "order o1 of"
    found = editor.open(broken)
    assert [d.code for d in found] == [d.code for d in diagnostics_of(broken)] == ["E201", "E101"]
    assert applied(broken, [lsp.TextEdit(found[0].range, "mill")]).startswith(PLANT)
    version = lsp.VersionedTextDocumentIdentifier(2, editor.uri)
    change = lsp.DidChangeTextDocumentParams(
        version, [lsp.TextDocumentContentChangeWholeDocument(PLANT)]
    )
    editor.run(editor.client.text_document_did_change, change)
    assert not editor.run(editor.published.get)


def test_a_problem_in_a_csv_file_shows_where_it_is_read(editor):
    (editor.folder / "m.csv").write_text("from,to,time\nstart,a,soon\n")
    (found,) = editor.open('machine m {\n  setup from "m.csv"\n}\nproduct a { route m 1 }')
    assert (found.range.start.line, "m.csv:2:3" in found.message) == (1, True)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("‸", "calendar, group, machine, order, plan, plant, product, resource"),
        ("calendar x {\n  o‸", "closed, open"),
        ("machine x { maintenance every 5 ‸", "pieces, takes, s, min, h, d"),
        ("machine x { setup steel -> ‸", "pm, *, gear, steel, bush"),
        ("machine x { setup {\n  ‸", "start, pm, *, gear, steel, bush"),
        ("product x { route mill 1 ->\n (m‸", "🪚 Säge, mill"),
        ('product x { route "🪚‸', "🪚 Säge, mill"),
        ("product x {\n family st‸\n}", "steel"),
        ("order o of ‸", "gear, bush"),
        ("plan p {\n mill: gear ‸", "pm, gear, bush"),
        ("plant { minimize ‸ }", "makespan, downtime, weighted-downtime, tardiness, setup"),
        ("calendar c { open mon-f‸", "mon, tue, wed, thu, fri, sat, sun"),
        ("what is this\norder o of g‸", "gear, bush"),
        ("# a comment ‸", ""),
    ],
)
def test_completion(editor, typed, offered):
    answer = editor.ask(PLANT + typed, "completion", lsp.CompletionParams)
    assert ", ".join(item.label for item in answer.items) == offered


@pytest.mark.parametrize(
    ("old", "typed", "offered"),
    [
        ("need crew", "need (c‸", "crew"),
        ("covers oil", "covers ‸", "oil"),
        ("running pm/oil 1 left with crew/2", "running pm/‸", "oil, audit"),
        ("with crew/2", "with ‸", "crew"),
        ("pm/2 bush", "‸", "pm, gear, bush"),
        ("up pm/oil 0 left", "up ‸", "pm, gear, bush"),
        ("saw mill }", "saw ‸ }", "saw, mill"),
        ("2 calendar days", "2 calendar ‸", "days"),
        ("-> mill 1", "-> ‸", "cell, saw, mill"),
        ("needs crew -> mill 1", "needs crew, ‸", "crew"),
        ("needs crew -> mill 1", "h ‸", "each, needs, setup, unbroken"),
        ("on saw", "on ‸", "saw, mill"),
        ("after bush", "after ‸", "gear, bush"),
        ("mill: pm/oil gear", "mill: pm/‸", "oil, overhaul"),
        ("maintenance audit due 2027-01-08 12:00 takes 2", "maintenance ‸", "due, every, from"),
    ],
)
def test_completion_on_the_floor(editor, old, typed, offered):
    answer = editor.ask(FLOOR.replace(old, typed), "completion", lsp.CompletionParams)
    assert ", ".join(item.label for item in answer.items) == offered


@pytest.mark.parametrize(
    ("name", "said"),
    [
        (
            "crew",
            "resource crew\n2 units, open 80 h a week in all\nNeeded on saw\nNeeded by 1 operation",
        ),
        ("cell", "group cell\nAny of saw, mill"),
        ("oil", "task oil\nOn saw, takes 1 h\nMeter at 4 pieces, one every 10 pieces"),
        ("audit", "task audit\nOn saw, takes 2 h\nOnce, due at 2027-01-08 12:00"),
    ],
)
def test_hover_on_the_floor(editor, name, said):
    answer = editor.ask(FLOOR.replace(name, f"‸{name}", 1), "hover", lsp.HoverParams)
    assert answer.contents.value == said


@pytest.mark.parametrize("old", ["crew", "cell", "days", "saw", "mill", "bush"])
def test_rename_on_the_floor(editor, old):
    edit = editor.ask(FLOOR.replace(old, f"‸{old}", 1), "rename", lsp.RenameParams, "other")
    assert applied(FLOOR, edit.changes[editor.uri]) == FLOOR.replace(old, "other")


def test_each_machine_has_its_own_tasks(editor):
    at_oil = FLOOR.replace("oil", "‸oil", 1)
    edit = editor.ask(at_oil, "rename", lsp.RenameParams, "overhaul")
    renamed = FLOOR.replace("oil", "overhaul", 3).replace("saw: pm/oil", "saw: pm/overhaul")
    assert applied(FLOOR, edit.changes[editor.uri]) == renamed
    for text, taken in ((at_oil, "audit"), (FLOOR.replace("cell", "‸cell", 1), "saw")):
        with pytest.raises(JsonRpcException, match="already"):
            editor.ask(text, "rename", lsp.RenameParams, taken)
    request = lsp.DocumentSymbolParams(editor.document)
    outline = editor.run(editor.client.text_document_document_symbol_async, request)
    assert [symbol.detail for symbol in outline[:2]] == ["resource", "group"]
    assert [task.name for task in outline[3].children] == ["oil", "audit"]


def test_hover(editor):
    machine = editor.ask(PLANT.replace('Säge" 3', 'Sä‸ge" 3'), "hover", lsp.HoverParams)
    assert "Load: 11 h in 3 operations\nAt least 2 PMs" in machine.contents.value
    cell = editor.ask(PLANT.replace("45", "4‸5"), "hover", lsp.HoverParams)
    assert cell.contents.value == "Setup on 🪚 Säge from steel to bush: 45 min"


def test_definition(editor):
    (place,) = editor.ask(PLANT.replace("mill 1", "m‸ill 1"), "definition", lsp.DefinitionParams)
    assert place.range == lsp.Range(lsp.Position(9, 8), lsp.Position(9, 12))


@pytest.mark.parametrize(
    ("old", "new", "written"),
    [('"🪚 Säge"', "saw", "saw"), ("mill", "big mill", '"big mill"'), ("steel", "Stähl", "Stähl")],
)
def test_rename(editor, old, new, written):
    edit = editor.ask(PLANT.replace(old, f"‸{old}", 1), "rename", lsp.RenameParams, new)
    assert applied(PLANT, edit.changes[editor.uri]) == PLANT.replace(old, written)


@pytest.mark.parametrize("new", ["steel", "gear", "PM", " "])
def test_a_rename_that_would_break_the_plant_is_refused(editor, new):
    with pytest.raises(JsonRpcException, match=r"already|reserved|empty"):
        editor.ask(PLANT.replace("bush {", "bu‸sh {"), "rename", lsp.RenameParams, new)


def test_outline_and_formatting(editor):
    editor.open(PLANT.replace("  ", " "))
    client = editor.client
    symbols = editor.run(
        client.text_document_document_symbol_async, lsp.DocumentSymbolParams(editor.document)
    )
    assert [symbol.name for symbol in symbols] == ["🪚 Säge", "mill", "gear", "bush"]
    request = lsp.DocumentFormattingParams(editor.document, lsp.FormattingOptions(2, True))
    (edit,) = editor.run(client.text_document_formatting_async, request)
    assert (edit.new_text, edit.range.end) == (PLANT, lsp.Position(PLANT.count("\n"), 0))
