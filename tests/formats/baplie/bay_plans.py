from pathlib import Path

from app.formats.baplie import BaplieOptions, import_baplie
from app.problems import read_instance

EXAMPLES = Path(__file__).parents[3] / "examples" / "baplie"
SAMPLE = (EXAMPLES / "bay-plan.edi").read_text()


def box(cell, number, port="NLRTM", iso_type=""):
    return f"LOC+147+{cell}::5'LOC+11+{port}'EQD+CN+{number}+{iso_type}'"


def message(*parts, version="D:95B:UN:SMDG22", ship="ONE"):
    body = f"TDT+20+1++++++:::{ship}'" + "".join(parts)
    segments = body.count("'") + 2
    return f"UNH+1+BAPLIE:{version}'{body}UNT+{segments}+1'"


def imported(text, port="NLRTM", **options):
    data = text if isinstance(text, bytes) else text.encode()
    result = import_baplie(data, BaplieOptions(port=port, **options))
    for crane in result.instances:
        read_instance(crane.instance)
    return result


def column(result, field):
    return {box["id"]: box[field] for crane in result.instances for box in crane.instance["containers"]}


def says(lines, *words):
    return any(all(word in line for word in words) for line in lines)
