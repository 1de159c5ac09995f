"""`heurdsl lsp` as an editor meets it. 𠮷 and 🚌 take two UTF-16 units each."""

import random
import signal
import subprocess
import sys

import pytest

import heurdsl
from tests.api.support import EXAMPLES

lsp = pytest.importorskip("lsprotocol.types")
from tests.editor.client import CURSOR, Editor  # noqa: E402

SPEC = """problem 勤務
input 便: table {id: text, 出発: time, 到着: time} sorted by 出発
param 休憩 = 30min  # between two trips
record 仕業 {便たち: list[便], 合計: duration = 0}
# All so far,
# in order.
state 𠮷田: list[仕業] = []
let 次 = 便[step]
fn 長さ(x) = x.到着 - x.出発
fn unused(y) = y + 1

alphabet 続ける(d in 𠮷田) as d.便たち.last {
    let 間 = 次.出発 - d.便たち.last.到着
    feasible "🚌🚌": 間 >= 休憩
    heuristic 間
    apply {
        d.便たち.append(次)
        d.合計 += 長さ(次)
    }
}
alphabet 新規 { heuristic 9h; apply { 𠮷田.append(仕業([次], 合計=長さ(次))) } }

complete when step == len(便)
prefer 短い: d.合計 <= 8h costs 2 for d in 𠮷田
minimize len(𠮷田), penalty
output 表 = [{番号: i, 始: t.出発, 終: t.到着} for i, d in enumerate(𠮷田) for t in d.便たち]
picture gantt(表, lane: 番号, start: 始, end: 終)
"""


def edited(old, new=None, text=SPEC):
    """Without `new`, `old` only places the cursor."""
    plain = old.replace(CURSOR, "")
    assert plain in text
    return text.replace(plain, old if new is None else new, 1)


HALF_TYPED = [
    SPEC,
    edited("heuristic 間", "heuristic min(間, "),
    edited("heuristic 間", "heuristic d."),
    edited("heuristic 間", "heuristic 間 +"),
    edited("heuristic 間", "heur"),
    edited("heuristic 間", 'feasible "oops'),
    edited("    }\n}\n", "    }\n"),
    edited("complete when", "state x: = )\ncomplete when"),
]


@pytest.fixture(scope="module")
def editor():
    editor = Editor()
    yield editor
    assert editor.close() == (0, "")


def test_errors_come_and_go_as_you_type(editor):
    assert editor.diagnostics(SPEC) == []
    wrong = edited('"🚌🚌": 間 >= 休憩', '"🚌🚌": 間 >= 休憩時')
    [error] = editor.diagnostics(wrong)
    assert error.range == lsp.Range(lsp.Position(13, 26), lsp.Position(13, 29))
    assert error.severity == lsp.DiagnosticSeverity.Error
    with pytest.raises(heurdsl.SpecError) as caught:
        heurdsl.compile(wrong)
    [told] = caught.value.diagnostics
    assert error.message == f"{told.message}\n{told.hint}" == "`休憩時` is not defined\ndid you mean `休憩`?"
    assert editor.diagnostics(SPEC) == []


@pytest.mark.parametrize(
    "text",
    [
        SPEC.replace("\n", "\r\n"),
        SPEC.replace("\n", "\r"),
        "# \f \u2028 \x85\n" + SPEC,
        "\ufefflet 𠮷 = 休憩\n" + SPEC,
    ],
)
def test_lines_end_as_in_an_editor(editor, text):
    text = text.replace("= 休憩", "= 𠮷野")
    assert {editor.at(error.range) for error in editor.diagnostics(text)} == {"𠮷野"}
    assert editor.at(editor.hover(edited("len(𠮷‸田)", text=text)).range) == "𠮷田"


def test_a_warning_is_no_error(editor):
    tables = "input 人: table {id: text}\nstate n: int[len(人)] = 0\nlet wrong = n[次]\n"
    [warning] = editor.diagnostics(SPEC + tables)
    assert (warning.severity, warning.range.start.line) == (lsp.DiagnosticSeverity.Warning, 29)


def test_no_code_runs_and_no_data_is_read(editor):
    endless = 'data "absent.csv"\nfn f(n: int) { while true { }; return 1 // n }\nlet never = f(0)\n'
    assert editor.diagnostics(SPEC + endless) == []


@pytest.mark.parametrize(
    ("place", "shown", "line"),
    [
        ('"🚌🚌": ‸間', "間: duration", 12),
        ('"🚌🚌": 間 >= 休憩‸', "param 休憩: duration = 30min\n```\nbetween two trips", 2),
        ("len(𠮷‸田)", "state 𠮷田: list[仕業]\n```\nAll so far, in order.", 6),
        ("‸d.合計 +=", "d: 仕業", 11),
        ("‸d.合計 <=", "d: 仕業", 23),
        ("d.‸合計 +=", "合計: duration", 3),
        ("[次], ‸合計=", "合計: duration", 3),
        ("last.‸到着", "到着: time", 1),
        ("sorted by ‸出発", "出発: time", 1),
        ("+= ‸長さ", "fn 長さ(x: row of 便) -> duration", 8),
        ("= ‸x.到着", "x: row of 便", 8),
        ("= ‸y + 1", "y", 9),
        ("list[‸仕業]", "record 仕業 {便たち: list[便], 合計: duration = 0}", 3),
        ("let ‸次", "let 次: row of 便", 7),
        ("gantt(‸表", "output 表 {番号: int, 始: time, 終: time}", 25),
        ("start: ‸始", "始: time", 25),
        ("便[‸step]", "step: int", None),
        ("== ‸len(便)", "len(...) -> int", None),
        ("間 ‸>= 休憩", "bool", None),
    ],
)
def test_hover_and_definition(editor, place, shown, line):
    hover, definition = editor.hover(edited(place)), editor.definition(edited(place))
    assert hover.contents.value.removesuffix("\n```") == f"```heur\n{shown}"
    assert (definition and definition.range.start.line) == line
    assert not definition or editor.at(definition.range) == editor.at(hover.range)


@pytest.mark.parametrize("place", ["# between ‸two", "}\n\n‸complete", "\n‸\nalphabet 続ける"])
def test_nothing_is_made_up(editor, place):
    assert editor.hover(edited(place)) is None
    assert editor.definition(edited(place)) is None


@pytest.mark.parametrize("text", HALF_TYPED[1:], ids=range(1, len(HALF_TYPED)))
def test_the_rest_of_a_half_typed_spec_is_still_known(editor, text):
    assert editor.diagnostics(text)
    assert "間: duration" in editor.hover(edited('": ‸間', text=text)).contents.value
    assert editor.definition(edited("d.‸合計 +=", text=text)).range.start.line == 3
    assert {"続ける", "新規", "表"} <= {each.name for each in editor.outline(text)}
    assert set(editor.completions(edited("次.‸出発", text=text))) == {"id", "出発", "到着"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("heuristic 間", "heuristic d.‸", "便たち 合計"),
        ("heuristic 間", "heuristic max(1, 𠮷田[0].便たち.last.到‸", "id 出発 到着"),
        ("heuristic 間", "heuristic 1 if 次.‸", "id 出発 到着"),
        ("heuristic 間", "heuristic sum(t.‸ for t in d.便たち)", "id 出発 到着"),
        ("heuristic 間", "heuristic d.‸ ) ) in", "便たち 合計"),
        ("heuristic 間", "heuristic oops + 𠮷田[0].便たち.last.‸", "id 出発 到着"),
        ("heuristic 間", "heuristic 便.‸", "first last"),
        ("heuristic 間", "heuristic 1.‸", ""),
        ("heuristic 間", "heuristic 1 # d.‸", ""),
        ("heuristic 間", 'feasible "d.‸"', ""),
        ("d.合計 += 長さ(次)", "if d.‸", "便たち 合計"),
        ("d.合計 += 長さ(次)", "let 新‸ = 1", ""),
        ("as d.便たち.last {", "as d.‸", "便たち 合計"),
        ("x.到着 - x.出発", "x.‸", "id 出発 到着"),
        ("sorted by 出発", "sorted by ‸", "id 出発 到着"),
        ("gantt(表, lane: 番号, start: 始, end: 終)", "‸", "gantt paths loops grid"),
        ("表, lane: 番号, start: 始, end: 終)", "‸", "表"),
        ("end: 終)", "‸)", "end label color"),
        ("end: 終)", "end: ‸", "番号 始 終"),
        ("complete when", "bounds { ‸ }\ncomplete when", "lower upper"),
    ],
)
def test_completion_offers_just_these(editor, old, new, expected):
    assert list(editor.completions(edited(old, new))) == expected.split()


@pytest.mark.parametrize(
    ("old", "new", "offered", "absent"),
    [
        ("heuristic 間", "heuristic ‸", "間 d 𠮷田 休憩 長さ len step penalty", "x t i alphabet"),
        ("heuristic 間", "fea‸", "feasible apply", "minimize 間"),
        ("d.合計 += 長さ(次)", "‸", "let while d 間", "feasible"),
        ("d.合計 += 長さ(次)", "𠮷田.‸", "append pop last", "add 合計"),
        ("y + 1", "‸", "y 次", "x d"),
        ("終: t.到着", "終: ‸", "t i d", "間"),
        ("complete when", "mini‸\ncomplete when", "minimize prefer", "feasible 次"),
        ("complete when", "state z: ‸\ncomplete when", "int map 仕業 便", "次 len"),
        ("costs 2 for d in 𠮷田", "co‸", "costs for", "次"),
    ],
)
def test_completion_follows_the_scope(editor, old, new, offered, absent):
    found = set(editor.completions(edited(old, new)))
    assert set(offered.split()) <= found
    assert not set(absent.split()) & found


def test_completion_replaces_what_was_typed(editor):
    item = editor.completions(edited('": 間 >= 休憩', '": len(𠮷‸'))["𠮷田"]
    assert (editor.at(item.text_edit.range), item.detail) == ("𠮷", "state 𠮷田: list[仕業]")


def test_colours(editor):
    document = editor.type("let 𠮷 = '🚌' # x\n  feasible 2h")["text_document"]
    data = editor.ask("textDocument/semanticTokens/full", lsp.SemanticTokensParams(document)).data
    kinds = editor.capabilities.semantic_tokens_provider.legend.token_types
    assert [(*data[i : i + 3], kinds[data[i + 3]]) for i in range(0, len(data), 5)] == [
        (0, 0, 3, "keyword"),
        (0, 9, 4, "string"),
        (0, 5, 3, "comment"),
        (1, 2, 8, "keyword"),
        (0, 9, 2, "number"),
    ]


def test_the_outline(editor):
    symbols = {each.name: each for each in editor.outline(SPEC)}
    assert list(symbols)[:10] == [
        "勤務",
        "便",
        "休憩",
        "仕業",
        "𠮷田",
        "次",
        "長さ",
        "unused",
        "続ける",
        "新規",
    ]
    assert {"complete when step == len(便)", "短い", "表"} <= symbols.keys()
    assert [each.name for each in symbols["続ける"].children] == ["間", "🚌🚌", "heuristic 間", "apply"]
    assert [(each.name, each.detail) for each in symbols["仕業"].children][1] == ("合計", "duration")
    assert (symbols["続ける"].range.start.line, symbols["続ける"].range.end.line) == (11, 19)
    assert (editor.at(symbols["𠮷田"].selection_range), symbols["𠮷田"].detail) == (
        "𠮷田",
        "state list[仕業]",
    )


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.heur")), ids=lambda path: path.stem)
def test_an_example_cut_anywhere_gets_answers(editor, path):
    text, chance = path.read_text("utf-8"), random.Random(path.stem)
    assert editor.diagnostics(text) == []
    cut = chance.randrange(len(text) // 2, len(text))
    marked = text[:cut] + CURSOR + text[cut + chance.choice([1, 5, 40, len(text)]) :]
    editor.hover(marked), editor.completions(marked)  # a fault in the server is raised here
    symbols = editor.outline(marked)
    assert symbols
    assert all(
        s.range.start <= s.selection_range.start <= s.selection_range.end <= s.range.end for s in symbols
    )


def test_an_editor_that_counts_bytes_and_closes_the_file():
    editor = Editor("utf-8")
    assert editor.capabilities.position_encoding == "utf-8"
    [error] = editor.diagnostics(edited('": 間 >=', '": 𠮷 >='))
    assert (error.range.start.character, editor.at(error.range)) == (25, "𠮷")
    editor.client.text_document_did_close(
        lsp.DidCloseTextDocumentParams(lsp.TextDocumentIdentifier(editor.uri))
    )
    assert not editor.wait(editor.published.get()).diagnostics
    assert editor.close() == (0, "")


def test_a_signal_ends_the_server_though_its_input_is_open():
    hello = b'{"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}'
    with subprocess.Popen(
        [sys.executable, "-m", "heurdsl", "lsp"], stdin=-1, stdout=-1, bufsize=0
    ) as process:
        process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(hello), hello))
        assert process.stdout.readline().startswith(b"Content-Length")
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) != 0


def test_without_pygls_the_message_names_the_extra():
    code = "import sys; sys.modules['pygls'] = None; from heurdsl.cli import main; main(['lsp'])"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)
    assert "`editor` extra" in ran.stderr
