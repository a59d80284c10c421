"""GraphML, as NetworkX, igraph, Cytoscape, Gephi and yEd write it."""

from typing import NamedTuple

from cbnio.core.errors import CbnioError
from cbnio.core.model import Model
from cbnio.core.names import names_by_id
from cbnio.formats.declaration import Format
from cbnio.formats.files import safexml
from cbnio.formats.files.safexml import Element, escaped, line_of, local_name
from cbnio.formats.files.source import Source
from cbnio.formats.graphs.signed_edges import Edges, sign_of, signed_edges

_NAME_KEYS = ("name", "label", "shared name")
_SIGN_KEYS = ("sign", "effect", "interaction", "shared interaction", "type", "weight")
_DRAWING = "yEd drawing"

_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="title" for="graph" attr.name="name" attr.type="string"/>
  <key id="name" for="node" attr.name="name" attr.type="string"/>
  <key id="control" for="node" attr.name="control" attr.type="boolean">
    <default>false</default>
  </key>
  <key id="sign" for="edge" attr.name="sign" attr.type="string"/>
  <graph edgedefault="directed">"""


class _Edge(NamedTuple):
    source: str
    target: str
    data: dict[str, str]
    line: int


class _Keys:
    """The meaning of each ``<data>``, by the name of its attribute in lower case."""

    def __init__(self, root: Element, owner: str) -> None:
        self._ids: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        for key in root.iterchildren("{*}key"):
            if key.get("for", "all") in (owner, "all"):
                id_ = key.get("id", "")
                self._ids[key.get("attr.name", id_).lower()] = id_
                self._defaults[id_] = key.findtext("{*}default", "").strip()

    def values(self, data: dict[str, str], names: tuple[str, ...]) -> list[str]:
        """Those that are set, in the order of ``names``."""
        ids = [self._ids.get(name, name) for name in (*names, _DRAWING)]
        return [value for id_ in ids if (value := data.get(id_) or self._defaults.get(id_))]


def _data(element: Element) -> dict[str, str]:
    data = {}
    for entry in element.iterchildren("{*}data"):
        data[entry.get("key", "")] = (entry.text or "").strip()
        for drawn in entry.iter("{*}NodeLabel", "{*}Arrows") if len(entry) else ():
            is_bar = drawn.get("target") == "t_shape"
            if text := "inhibition" if is_bar else " ".join((drawn.text or "").split()):
                data.setdefault(_DRAWING, text)
    return data


def _read(source: Source) -> Model:
    stream = safexml.Stream(safexml.utf8(source), ("node", "edge"), _is_in_graph)
    nodes: dict[str, tuple[dict[str, str], int]] = {}
    edges = []
    for element in stream:
        line = line_of(element)
        if local_name(element.tag) == "edge":
            _refuse_if_undirected(element)
            edges.append(
                _Edge(_id(element, "source"), _id(element, "target"), _data(element), line)
            )
        elif (id_ := _id(element, "id")) in nodes:
            cause = f"{id_!r} is defined twice, on lines {nodes[id_][1]} and {line}"
            raise CbnioError(cause, "Give each node an id of its own", line=line)
        else:
            nodes[id_] = _data(element), line
    graph = _only_graph(stream.root)
    for edge in edges:
        for end in edge[:2]:
            if end not in nodes:
                nodes[end] = {}, edge.line
    node_keys, edge_keys = _Keys(stream.root, "node"), _Keys(stream.root, "edge")
    labels = {id_: node_keys.values(data, _NAME_KEYS) for id_, (data, _) in nodes.items()}
    names = names_by_id({id_: found[0] if found else "" for id_, found in labels.items()})
    collected = Edges()
    for id_, (_, line) in nodes.items():
        collected.add_node(names[id_], line)
    for edge in edges:
        interaction = _interaction(edge_keys.values(edge.data, _SIGN_KEYS))
        collected.add(names[edge.source], names[edge.target], interaction, edge.line)
    titles = _Keys(stream.root, "graph").values(_data(graph), _NAME_KEYS)
    ids = {name: id_ for id_, name in names.items() if name != id_}
    return collected.model(source.name, titles[0] if titles else "", ids)


def _interaction(values: list[str]) -> str:
    """An inhibition counts in whichever attribute it stands."""
    if len(values) > 1:
        values = [v for v in values if sign_of(v) in ("negative", "dual")] or values
    return values[0] if values else ""


def _is_in_graph(element: Element) -> bool:
    """A node that holds a graph only groups others."""
    parent = element.getparent()
    if parent is None or local_name(parent.tag) != "graph":
        return False
    return next(element.iterchildren("{*}graph"), None) is None


def _id(element: Element, key: str) -> str:
    if value := element.get(key):
        return value
    cause = f"this <{local_name(element.tag)}> has no {key}"
    raise CbnioError(cause, f'Add {key}="…"', line=line_of(element))


def _refuse_if_undirected(edge: Element) -> None:
    graph = next(edge.iterancestors())
    directed = edge.get("directed")
    if directed in ("false", "0") or (not directed and graph.get("edgedefault") == "undirected"):
        raise CbnioError(
            "this edge is undirected, so it does not say which node regulates which",
            'Export a directed graph, with edgedefault="directed"',
            line=line_of(edge),
        )


def _only_graph(root: Element) -> Element:
    if local_name(root.tag) != "graphml":
        cause = f"this is XML, but a <{local_name(root.tag)}> document and not GraphML"
        raise CbnioError(cause, "Export the graph as GraphML", line=line_of(root))
    if (hyperedge := root.find(".//{*}hyperedge")) is not None:
        remedy = "Replace it by an edge from each regulator"
        raise CbnioError("the graph has a hyperedge", remedy, line=line_of(hyperedge))
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        cause = f"the file holds {len(graphs) or 'no'} graphs"
        raise CbnioError(cause, "Export one graph", line=line_of(root))
    return graphs[0]


def _write(model: Model) -> str:
    metadata = model.metadata
    ids = {node: escaped(node) for node in model.nodes}
    controls = set(metadata.controls)
    lines = [_OPENING]
    if metadata.title:
        lines.append(f'    <data key="title">{escaped(metadata.title)}</data>')
    for node, id_ in ids.items():
        data = f'<data key="name">{escaped(metadata.original_names.get(node, node))}</data>'
        data += '<data key="control">true</data>' if node in controls else ""
        lines.append(f'    <node id="{id_}">{data}</node>')
    for source, target, sign in signed_edges(model):
        ends = f'source="{ids[source]}" target="{ids[target]}"'
        lines.append(f'    <edge {ends}><data key="sign">{sign}</data></edge>')
    return "\n".join(lines) + "\n  </graph>\n</graphml>\n"


FORMAT = Format(
    id="graphml",
    description="GraphML: the signed dependency graph",
    extensions=(".graphml",),
    holds="graph",
    read=_read,
    write=_write,
    detect=lambda source: float(safexml.root_name(source) == "graphml"),
    unwritable_names=lambda model: [node for node in model.nodes if not safexml.can_hold(node)],
)
