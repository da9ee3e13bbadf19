"""A graph as other tools lay it out in a file, written without the package.

Each function takes an `equidag.Graph` whose labels are text. Those in `OF_DAGS` ignore
undirected edges.
"""

import io
import json
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

import numpy as np


def marked(graph):
    return [(a, True, b) for a, b in graph.directed] + [(a, False, b) for a, b in graph.undirected]


def both_ways(graph):
    return [*graph.directed, *graph.undirected, *((b, a) for a, b in graph.undirected)]


def families(graph):
    return [(node, [a for a, b in graph.directed if b == node]) for node in graph.nodes]


def in_quotes(name):
    return '"' + name.replace('"', '\\"') + '"'


def tetrad_edges(graph):
    return [f"{a} {'-->' if is_arc else '---'} {b}" for a, is_arc, b in marked(graph)]


def tetrad_bootstrap(graph):
    joined = set(map(frozenset, both_ways(graph)))
    absent = [(a, b) for a in graph.nodes for b in graph.nodes if a < b and {a, b} not in joined]
    lines = [f"{edge} [{edge} dd nl]:0.7;[no edge]:0.3;[edge]:0.7" for edge in tetrad_edges(graph)]
    lines += [f"{a} ... {b} [no edge]:0.8;[{a} --> {b}]:0.2;[edge]:0.2" for a, b in absent]
    edges = "".join(f"{number}. {line}\n" for number, line in enumerate(lines, 1))
    nodes = ";".join(graph.nodes)
    return f"Graph Nodes:\n{nodes}\n\nGraph Edges:\n{edges}\nGraph Attributes:\nScore: 1.5\n"


def tetrad_xml(graph):
    nodes = "".join(f"<variable>{escape(node)}</variable>\n" for node in graph.nodes)
    edges = "".join(f"<edge>{escape(edge)}</edge>\n" for edge in tetrad_edges(graph))
    head = '<?xml version="1.0" encoding="UTF-8"?>'
    return f"{head}\n<graph><variables>{nodes}</variables><edges>{edges}</edges></graph>"


def tetrad_json(graph):
    edges = [
        {"node1": {"name": b}, "node2": {"name": a}}
        | {"endpoint1": "ARROW" if is_arc else "TAIL", "endpoint2": "TAIL"}
        for a, is_arc, b in marked(graph)
    ]
    nodes = [{"name": node} for node in graph.nodes]
    return json.dumps({"nodes": nodes, "edgesSet": edges, "ambiguousTriples": []})


def bnlearn_dot(graph):
    lines = [f"  {in_quotes(node)} ;" for node in graph.nodes]
    for a, is_arc, b in marked(graph):
        way = "forward" if is_arc else "none"
        lines.append(f"  edge [dir={way}] {in_quotes(a)} -> {in_quotes(b)} ;")
    return "digraph {\n" + "\n".join(lines) + "\n}"


def dot_by_subgraphs(graph):
    lines = ["subgraph open { edge [dir=none] }", *map(in_quotes, graph.nodes)]
    for a, is_arc, b in marked(graph):
        link = f"{in_quotes(b)} -> {in_quotes(a)}"
        lines.append(f"{link}; {link} [dir=back]" if is_arc else f"subgraph open {{ {link} }}")
    return "strict digraph {\n" + "\n".join(lines) + "\n}"


def dagitty(graph):
    lines = [f'{in_quotes(node)} [pos="0.1,-2"]' for node in graph.nodes]
    for a, is_arc, b in marked(graph):
        lines.append(f"{in_quotes(b)} {'<-' if is_arc else '--'} {{ {in_quotes(a)} }}")
    return 'pdag {\ngraph [bb="0,0,1,1"]\n' + "\n".join(lines) + "\n}"


def older_dagitty(graph):
    name = {node: quote(node, safe="") for node in graph.nodes}
    nodes = "".join(f"{name[node]} 1 @0.5,-1\n" for node in graph.nodes)
    return nodes + "\n" + "".join(f"{name[a]} {name[b]} @1,2\n" for a, b in graph.directed)


def yed_graphml(graph):
    lines = [
        f'<node id="n{number}"><data key="n"><y:ShapeNode><y:NodeLabel>{escape(node)}'
        "<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
        for number, node in enumerate(graph.nodes)
    ]
    lines += [
        f'<edge source="n{graph.nodes.index(b)}" target="n{graph.nodes.index(a)}"><data key="e">'
        f'<y:PolyLineEdge><y:Arrows source="{"standard" if is_arc else "none"}" target="none"/>'
        "</y:PolyLineEdge></data></edge>"
        for a, is_arc, b in marked(graph)
    ]
    return (
        '<graphml xmlns:y="y"><key for="node" id="n" yfiles.type="nodegraphics"/>'
        '<key for="edge" id="e" yfiles.type="edgegraphics"/>'
        f'<graph edgedefault="directed">{"".join(lines)}</graph></graphml>'
    )


def yed_gml(graph):
    lines = [
        f'node [ id {number} label "{escape(node, {chr(34): "&quot;"})}" graphics [ x 1.0 ] ]'
        for number, node in enumerate(graph.nodes)
    ]
    for a, is_arc, b in marked(graph):
        look = 'fill "#000000"' + ' targetArrow "standard"' * is_arc
        ends = f"source {graph.nodes.index(a)} target {graph.nodes.index(b)}"
        lines.append(f"edge [ {ends} graphics [ {look} ] ]")
    return 'Creator "yFiles"\nVersion "2.8"\ngraph [ directed 1\n' + "\n".join(lines) + "\n]"


def children_json(graph):
    return json.dumps({node: [b for a, b in both_ways(graph) if a == node] for node in graph.nodes})


def blocks(graph, head, variable, family, comma):
    lines = [f'{variable} {node} {{ states = ( "a" "}}" ); }}' for node in graph.nodes]
    for node, parents in families(graph):
        given = f" | {comma.join(parents)}" if parents else ""
        lines.append(f"{family} ( {node}{given} ) {{ data = ((0.5 0.5)); }}")
    return "\n".join([head, *lines])


def bif(graph):
    return blocks(graph, "network unknown {\n}", "variable", "probability", ", ")


def dsc(graph):
    return blocks(graph, 'belief network "unknown"', "node", "probability", ", ")


def hugin(graph):
    return blocks(graph, "% mine\nnet\n{\n}", "node", "potential", " ")


def xmlbif(graph):
    lines = [f"<VARIABLE><NAME>{escape(node)}</NAME></VARIABLE>" for node in graph.nodes]
    for node, parents in families(graph):
        given = "".join(f"<GIVEN>{escape(parent)}</GIVEN>" for parent in parents)
        lines.append(f"<DEFINITION><FOR>{escape(node)}</FOR>{given}<TABLE>1</TABLE></DEFINITION>")
    return (
        '<?xml version="1.0"?>\n<!-- a DTD -->\n<!DOCTYPE BIF [\n<!ELEMENT BIF ( NETWORK )*>\n'
        '<!ATTLIST VARIABLE TYPE (nature|decision) "nature">\n]>\n'
        f'<BIF VERSION="0.3"><NETWORK><NAME>n</NAME>{"".join(lines)}</NETWORK></BIF>'
    )


def xdsl(graph):
    lines = [
        f"<cpt id={quoteattr(node)}><state id='a'/>"
        f"<parents>{escape(' '.join(parents))}</parents></cpt>"
        for node, parents in families(graph)
    ]
    extensions = "<extensions><genie><node id='x'><name>x</name></node></genie></extensions>"
    return f"<smile><nodes>{''.join(lines)}</nodes>{extensions}</smile>"


def tetrad_network(graph):
    variables = "".join(
        f'<discreteVariable name={quoteattr(node)}><category name="a"/></discreteVariable>'
        for node in graph.nodes
    )
    parents = "".join(
        f"<parentsFor name={quoteattr(node)}>"
        + "".join(f"<parent name={quoteattr(parent)}/>" for parent in own)
        + "</parentsFor>"
        for node, own in families(graph)
    )
    tables = f"<cpts><cpt variable={quoteattr(graph.nodes[0])}><row>1.0</row></cpt></cpts>"
    parts = f"<bnVariables>{variables}</bnVariables><parents>{parents}</parents>{tables}"
    return f"<bayesNet>{parts}</bayesNet>"


def libpgm_nodes(graph):
    return json.dumps(
        {"Vdata": {n: {"parents": own or None, "vals": ["a"]} for n, own in families(graph)}}
    )


def libpgm(graph):
    return json.dumps({"V": graph.nodes, "E": graph.directed, **json.loads(libpgm_nodes(graph))})


def model_string(graph):
    return "".join(f"[{n}|{':'.join(own)}]" if own else f"[{n}]" for n, own in families(graph))


def matrix_of(graph, dtype):
    matrix = np.zeros((len(graph.nodes),) * 2, dtype)
    for a, b in both_ways(graph):
        matrix[graph.nodes.index(a), graph.nodes.index(b)] = 1
    return matrix


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


OF_ANY_GRAPH = [
    *(tetrad_bootstrap, tetrad_xml, tetrad_json, bnlearn_dot, dot_by_subgraphs, dagitty),
    *(yed_graphml, yed_gml, children_json),
]
OF_DAGS = [
    *(older_dagitty, bif, dsc, hugin, xmlbif, xdsl, model_string),
    *(tetrad_network, libpgm, libpgm_nodes),
]
