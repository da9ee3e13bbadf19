"""Coverage-guided fuzzing of all readers. Needs atheris; `pytest` alone does not run it.

python tests/fuzz.py [CORPUS] [-max_total_time=SECONDS] [other options of libFuzzer]
FUZZ_SECONDS=300 scripts/sanitize.sh tests/fuzz.py     # the same under the sanitizers

A finding is an error that is not ours, a warning that is not ours, a crash, ten seconds on one
input, or a graph that changes when it is written and read again. Its input is saved as crash-* or
timeout-*; give that file in place of CORPUS to repeat it. The first byte of an input chooses the
format and the second the options.
"""

import gzip
import io
import os
import re
import subprocess
import sys
import tempfile
import warnings
from functools import cache
from importlib import import_module
from pathlib import Path

KNOWLEDGE = (
    "/knowledge\naddtemporal\n1*- a\n2 b c*\n4 d\ntierstructure t\n1 b\n2 a\n"
    'forbiddirect\na "b"\nrequiredirect\nb,c\nforbiddengroup\na b\nc\nrequiredgroup\nd\na'
)
TEXTS = [
    "from,edge,to,weight\na,->,b,1\nb,---,c,2\nc,<->,d,3",
    "node1,node2,endpoint1,endpoint2\na,b,TAIL,ARROW",
    '"","x"\n"1","a --> b"\n"2","b --- c"',
    "4 2\n\n1 2\n2 3\n",
    "a [exposure] a -> {b c} <-> d @-> e",
    'class c { inputs = (); continuous node a { } potential (a |) { data = "\\""; } }',
    '{"id": "a", "children": [{"id": "b"}]}',
    '{"a": {"b": {"0": {"dir": "back"}}}, "b": {}}',
    '{"directed": true, "graph": {"edge": {}}, "nodes": [{"id": 1}, {"id": 2}], '
    '"adjacency": [[{"id": 2, "edge_type": "---"}], []]}',
    '{"directed": true, "data": [["edge", {}]], "elements": {"nodes": [{"data": {"id": "1", '
    '"value": 1}}, {"data": {"id": "2", "value": 2}}], "edges": [{"data": {"source": 1, '
    '"target": 2}}]}}',
    "Found in May\n\n| from | to | dir |\n|---|:-:|---|\n| a | b | back |\n| b | c | none |",
    ",a,b,c,Total\na,0,1,0,1\nb,0,0,1,1 # sure\nc,0,0,0,0\nSum,0,1,1,2\n\nSource: us",
]
SAMPLES = "0 1 0\n1 1 1\n0 0 1\n1 0 0\n0 0 0\n1 1 0\n"
#: What is no graph, by its use.
OTHERS = {
    "knowledge": [KNOWLEDGE, "Rules\nfrom,to\na,b\n// later\nc,b"],
    "tiers": ["Order\nnode,tier\na,1\nb,2", "Tier 1;Tier 2\na;b, c", '{"tiers": [["a"], ["b"]]}'],
    "beliefs": ["from,to,dir,p\na,b,back,80%\nb,c,,0.3", ",a,b\na,0,30\nb,10,0"],
    "data": [
        "Trial\n;a;b;c\n;mm;kg;m\n1;1,5;1.485;3\n2;2,5;990;NA\n3;4;7;1\n4;0;5;9\n5;1;1;4\nTotal;9;;17",
        f"/variables\na: 0 1\nb: Continuous\n/data\na b c\n{SAMPLES}-99 1 *",
        f"a b c\n2 2 2\n{SAMPLES}",
        "gene\tS1\tS2\tS3\tS4\tS5\na\t1\t4\t2\t8\t3\nb\t5\t1\t2\t7\t7\nc\t3\t3\t9\t1\t0",
        '"a","b","c"\n"1","EU",1.5,2\n"2","NA",2e3,1\n"3","EU",-4,7\n"4","NA",.5,0\n"5","EU",3,3',
        "100\na b c\n1\n.5 1\n.2 .3 1",
    ],
}
WORDS = [
    *("->", "<-", "--", "<->", "-->", "---", "o-o", "...", "dir=", "none", "back", "both", "key="),
    *("strict", "subgraph", "edge", "node", "graph", "directed", "null", "true", "nan", "1e999"),
    *("[]", "{}", "\\x5c\\x5c", "<!DOCTYPE", "<!--", "&amp;", "Ambiguous triples:", "links"),
    *("Total", "Mean", "NA", "1.485", "1,485", "|---|", "sep=;", "# ", "// ", "tier", "backward"),
    *("/data", "/discretevars", "parents", "strength", "direction", "18446744073709551615"),
]


def seeds():
    """A small file in each layout."""
    import openpyxl

    import equidag as ed
    import file_layouts as layouts
    from equidag._io.files.registry import FORMATS
    from equidag._io.shared.options import CONVENTIONS
    from written import dumps

    graph = ed.Graph([("a", "c"), ("b", "c")], [("a", "d")], ["e"])
    matrix = layouts.matrix_of(graph, "i1")
    texts = [lay_out(graph) for lay_out in layouts.OF_ANY_GRAPH + layouts.OF_DAGS]
    texts += [dumps(graph, name) for name in FORMATS if FORMATS[name].writable and name != "gr"]
    texts += [dumps(graph, "matrix", convention) for convention in CONVENTIONS]
    book, workbook = openpyxl.Workbook(), io.BytesIO()
    for row in [("from", "to"), *graph.directed]:
        book.active.append(row)
    book.save(workbook)
    return [
        *(text.encode() for text in [*texts, *TEXTS, str(matrix), repr(matrix)]),
        *map(layouts.npy, (matrix, matrix.astype(">f8"), layouts.np.array(graph.directed))),
        *(gzip.compress(b"a -> b"), "a -> b".encode("utf-16"), workbook.getvalue()),
    ]


@cache
def formats():
    """One for each value of an input's first byte."""
    from equidag._io.files.registry import FORMATS

    names = [None] * len(FORMATS) + [*FORMATS, *[*OTHERS] * 4, *["data"] * 8]
    return [names[byte * len(names) // 256] for byte in range(256)]


def use_otherwise(use, file, choice):
    import equidag as ed
    from equidag._graph import unwrap
    from equidag._io.data import DataOptions, read_data
    from equidag._io.knowledge.beliefs import read_beliefs

    chain = ed.Graph(undirected=[("a", "b"), ("b", "c")])
    one, other = choice % 2, choice // 2 % 2
    if use == "beliefs":
        read_beliefs(file, unwrap(chain), None, frequencies=bool(one))
    elif use == "data":
        table = read_data(file, chain.nodes, DataOptions(drops_missing=bool(one)))
        options = {"missing": ("error", "drop")[one], "categorical": (None, ["a"])[other]}
        ed.effects(chain, table, "b", "c", **options)
    else:
        kind = "tiers" if use == "tiers" else ("forbidden", "required")[other]
        ed.EquivalenceClass(chain).given(**ed.read_knowledge(file, (chain, chain.nodes)[one], kind))


def read_one(data):
    import equidag as ed
    from equidag._io.shared.options import CONVENTIONS
    from written import dumps

    if len(data) < 2:
        return
    format, file = formats()[data[0]], io.BytesIO(data[2:])
    convention = [None, *CONVENTIONS, None, None, None][data[1] // 4 % (len(CONVENTIONS) + 4)]
    bidirected = ["error", "undirected", "drop", "conflict"][data[1] % 4]
    try:
        if format in OTHERS:
            use_otherwise(format, file, data[1])
            return
        graph = ed.read(file, format, convention, bidirected=bidirected)
        if len(graph.nodes) > 1000:
            return
        target = ("dot", "dagitty", "edgelist", "json")[len(data) % 4]
        text = dumps(graph, target)
    except ed.EquidagError:
        return
    again = ed.read(io.BytesIO(text.encode()), target)
    assert edges_of(again) == edges_of(graph), text


def edges_of(graph):
    arcs = {(str(a), str(b)) for a, b in graph.directed}
    return arcs, {frozenset(map(str, edge)) for edge in graph.undirected}, {*map(str, graph.nodes)}


def main():
    import atheris

    with atheris.instrument_imports(include=["equidag"]):
        import equidag

        folder = Path(equidag.__file__).parent
        for path in sorted(folder.glob("_io/**/[a-z]*.py")):
            import_module(".".join(path.relative_to(folder.parent).with_suffix("").parts))
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds()):
            (corpus / str(number)).write_bytes(b"\0\0" + seed)
        for use, texts in OTHERS.items():
            for number, text in enumerate(texts):
                start = bytes([formats().index(use), number % 2])
                (corpus / f"{use}{number}").write_bytes(start + text.encode())
        Path(scratch, "words").write_text("".join(f'"{word}"\n' for word in WORDS))
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", equidag.EquidagWarning)
        options = [f"-dict={scratch}/words", "-timeout=10", "-max_len=6000", "-max_total_time=60"]
        repeats = any(map(os.path.isfile, sys.argv[1:]))
        atheris.Setup(
            [sys.argv[0], *options, *sys.argv[1:], *[str(corpus)] * (not repeats)], read_one
        )
        atheris.Fuzz()


def test_fuzzing_finds_nothing(tmp_path):
    """For scripts/sanitize.sh, which runs pytest. libFuzzer needs a process of its own."""
    import atheris

    # GCC's ASan has empty stand-ins for the hooks of coverage, so libFuzzer must be loaded first.
    archive, library = Path(atheris.path(), "libclang_rt.fuzzer_no_main.a"), tmp_path / "fuzzer.so"
    whole = ["-Wl,--whole-archive", archive, "-Wl,--no-whole-archive"]
    subprocess.run(["g++", "-shared", "-o", library, *whole], check=True)
    environment = os.environ | {
        "LD_PRELOAD": f"{library} {os.environ.get('LD_PRELOAD', '')}",
        "ASAN_OPTIONS": f"{os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0",
    }
    command = [sys.executable, __file__, f"-max_total_time={os.environ.get('FUZZ_SECONDS', 60)}"]
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    summary = re.search(r"#\d+\s+DONE +cov: .*", done.stderr)
    assert summary, "libFuzzer saw no coverage"
    print(summary[0])


if __name__ == "__main__":
    main()
