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

AEON = """#name:Mill
#description:A toy
#position:wind:10.5,-20
wind -> mill
frost -| mill
mill -> flour
river -? flour
$mill: wind & !frost
$flour: mill ^ river
"""

MABOSS = """// A toy
Node wind { }
Node frost { logic = frost; }
/* Driven by the wind */
node mill
{
  logic = wind AND NOT frost;
  rate_up = @logic ? $u_mill : 0;
  rate_down = @logic ? 0.0 : 1 / 2;
}
Node flour {
  description = "Stays; once made";
  rate_up = mill ? 1e-2 : 0;
}
"""

CNET = """# A toy
.v 3
.l 1 wind
.l 2 frost
.l 3 mill

.n 1 1 1
1 1
0 0

.n 2 0
1

.n 3 2 1 2
10 1
0- 0
-1 0

.e End of file
"""

CELLNOPT = "wind\t1\tand1\nfrost\t-1\tand1\nand1\t1\tmill\nriver\t1\tmill\nmill\t-1\tgrain\n"

BMA = """{"Model": {"Name": "Mill",
 "Variables": [
  {"Name": "wind", "Id": 1, "RangeFrom": 0, "RangeTo": 1, "Formula": "var(1)"},
  {"Name": "mill-race", "Id": 2, "RangeFrom": 0, "RangeTo": "2", "Formula": ""},
  {"Name": "flour", "Id": 3, "RangeFrom": 0, "RangeTo": 1, "Formula": "floor(max(var(2), 0) / 1)"}],
 "Relationships": [
  {"Id": 4, "FromVariable": 1, "ToVariable": 1, "Type": "Activator"},
  {"Id": 5, "FromVariable": 1, "ToVariable": 2, "Type": "Activator"},
  {"Id": 6, "FromVariable": 3, "ToVariable": 2, "Type": "Inhibitor"},
  {"Id": 7, "FromVariable": 2, "ToVariable": 3, "Type": "Activator"}]},
 "Layout": {"Variables": [{"Id": 2, "PositionX": 30, "PositionY": 40, "Description": "Turns"}]}}
"""

SAMPLES = {
    "ginml": ("m.ginml", GINML),
    "aeon": ("m.aeon", AEON),
    "maboss": ("m.bnd", MABOSS),
    "cnet": ("m.cnet", CNET),
    "cellnopt": ("m.sif", CELLNOPT),
    "bma": ("m.json", BMA),
}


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
