"""A small made-up model in each of the other tools' formats, and ways to read and step one."""

import io
import zipfile

import cbnio

GINML = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE gxl SYSTEM "GINML_2_2.dtd">
<gxl xmlns:xlink="http://www.w3.org/1999/xlink">
<graph class="regulatory" id="mill" nodeorder="wind mill flour bread-1">
<nodestyle width="60" height="30"/>
<node id="flour" maxvalue="1"><value val="1"><exp str="mill:2"/></value></node>
<node id="wind" name="West wind" maxvalue="1" input="true">
  <annotation>
    <linklist><link xlink:href="PMID:12345"/></linklist><comment>Blows &lt;hard&gt;</comment>
  </annotation>
  <nodevisualsetting x="10" y="20" style=""/>
</node>
<node id="mill" maxvalue="2">
  <parameter idActiveInteractions=" wind:mill" val="2"/>
  <parameter idActiveInteractions=" wind:mill flour:mill" val="1"/>
  <nodevisualsetting><rect x="100" y="20" width="55" height="25"/></nodevisualsetting>
</node>
<node id="bread-1" maxvalue="1" basevalue="1"/>
<edge id="wind:mill" from="wind" to="mill" minvalue="1" sign="positive"/>
<edge id="flour:mill" from="flour" to="mill" minvalue="1" sign="negative"/>
<edge id="mill:flour" from="mill" to="flour" minvalue="2" sign="positive">
  <annotation><comment>Grinds</comment></annotation>
</edge>
<edge id="e" from="flour" to="bread-1" minvalue="1" maxvalue="1" sign="negative"/>
<annotation><comment>A toy</comment></annotation>
</graph>
</gxl>
"""


def read_text(text, format=None):
    return cbnio.read(io.StringIO(text), format)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def next_levels(model, levels):
    """One synchronous step, from and to a level for each species."""
    nodes = {name: model.metadata.levels.get(name, (name,)) for name in levels}
    bits = {n: int(levels[name] > k) for name, own in nodes.items() for k, n in enumerate(own)}

    def value(node):
        rule = model.logic[node]
        return rule.formula.table([bits[name] for name in rule.variables])

    return {name: sum(map(value, own)) for name, own in nodes.items()}
