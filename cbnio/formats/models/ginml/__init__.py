"""GINsim's regulatory graphs. A ``.zginml`` archive arrives here already unzipped."""

from cbnio.formats.declaration import Format, on_demand
from cbnio.formats.files.safexml import root_name

FORMAT = Format(
    id="ginml",
    description="GINsim, with levels, notes and layout",
    extensions=(".zginml", ".ginml"),
    read=on_demand(f"{__name__}.reader", "read_model"),
    detect=lambda source: float(root_name(source) == "gxl"),
)
